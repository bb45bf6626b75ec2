#include "cli/output/summaries.h"

#include <fmt/chrono.h>

#include "cli/output/table.h"
#include "common/base/units.h"
#include "em/recovery.h"

namespace ckpt::cli {
namespace {

Json labels_json(const schemas::NodeSummary& node) {
    std::vector<std::pair<std::string, Json>> members;
    for (const schemas::DomainLabel& label : monitor::labels_of(node)) members.emplace_back(label.kind, label.name);
    return Json::object_of(members);
}

Json domain_margins_json(const schemas::CheckpointSummary& checkpoint) {
    std::vector<std::pair<std::string, Json>> members;
    members.reserve(checkpoint.domain_margins.size());
    for (const schemas::DomainMargin& margin : checkpoint.domain_margins)
        members.emplace_back(margin.kind, margin.can_lose);
    return Json::object_of(members);
}

}  // namespace

std::string timestamp(std::int64_t unix_ms) {
    return fmt::format("{:%Y-%m-%dT%H:%M:%SZ}", fmt::gmtime(static_cast<std::time_t>(unix_ms / 1000)));
}

std::string age(std::int64_t unix_ms) {
    const auto seconds = std::chrono::seconds((base::unix_ms() - unix_ms) / 1000);
    return seconds.count() <= 0 ? "just now" : base::format_duration(seconds) + " ago";
}

Json node_json(const schemas::NodeSummary& node) {
    return Json::object({{"name", node.name},
                         {"state", name_of(node.state)},
                         {"reason", node.reason},
                         {"address", node.report.address},
                         {"slots", node.report.slots},
                         {"used_bytes", node.report.used_bytes},
                         {"free_bytes", node.report.free_bytes},
                         {"labels", labels_json(node)},
                         {"version", node.report.version},
                         {"ranks_share_user", node.report.ranks_share_user}});
}

Json job_json(const schemas::JobSummary& job) {
    return Json::object({{"job", job.name},
                         {"owner", job.owner},
                         {"state", name_of(job.state)},
                         {"reason", job.reason},
                         {"ranks", job.ranks},
                         {"nodes", job.nodes},
                         {"launcher", text_or_null(job.launcher)},
                         {"restarts", job.restarts},
                         {"exit_status", em::is_active(job.state) ? Json(nullptr) : Json(job.exit_status)},
                         {"command", job.command},
                         {"sweep", text_or_null(job.sweep)},
                         {"submitted", timestamp(job.submitted_unix_ms)}});
}

Json checkpoint_json(const schemas::CheckpointSummary& checkpoint) {
    return Json::object({{"job", checkpoint.job},
                         {"version", checkpoint.version},
                         {"bytes", checkpoint.size_bytes},
                         {"scheme", checkpoint.scheme},
                         {"nodes", checkpoint.nodes},
                         {"can_lose", checkpoint.can_lose},
                         {"can_lose_domains", domain_margins_json(checkpoint)},
                         {"restorable", checkpoint.can_lose >= 0},
                         {"missing_nodes", checkpoint.missing_nodes},
                         {"ranks", checkpoint.ranks},
                         {"created", timestamp(checkpoint.created_unix_ms)}});
}

void print_jobs(const std::vector<schemas::JobSummary>& jobs) {
    Table table({"JOB", "STATE", "RANKS", "RESTARTS", "SUBMITTED", "NOTE"});
    for (const schemas::JobSummary& job : jobs) {
        table.add({job.name, name_of(job.state), std::to_string(job.ranks), std::to_string(job.restarts),
                   age(job.submitted_unix_ms), monitor::describe_run(job)});
    }
    table.print();
}

void print_checkpoints(const std::vector<schemas::CheckpointSummary>& checkpoints) {
    Table table({"JOB", "VERSION", "SIZE", "SCHEME", "CAN LOSE", "SAVED", "MISSING"});
    for (const schemas::CheckpointSummary& checkpoint : checkpoints) {
        table.add({checkpoint.job, std::to_string(checkpoint.version), base::format_size(checkpoint.size_bytes),
                   checkpoint.scheme, monitor::describe_margins(checkpoint), age(checkpoint.created_unix_ms),
                   monitor::name_some(checkpoint.missing_nodes)});
    }
    table.print();
}

}  // namespace ckpt::cli
