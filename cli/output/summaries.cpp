#include "cli/output/summaries.h"

#include <fmt/chrono.h>

#include <algorithm>
#include <cstring>

#include "cli/output/table.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "common/segment/domain_kinds.h"
#include "em/recovery.h"

namespace ckpt::cli {
namespace {

std::string short_list(std::vector<std::string> names) {
    constexpr std::size_t most_named = 4;
    std::ranges::sort(names, in_natural_order);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    if (names.size() <= most_named) return base::join(names);
    return fmt::format("{} and {} more", base::join({names.begin(), names.begin() + most_named}),
                       names.size() - most_named);
}

std::string note_on(const schemas::JobSummary& job) {
    if (!job.reason.empty() || job.state != schemas::JobState::running) return job.reason;
    return job.launcher.empty() ? "on " + short_list(job.nodes) : "under " + job.launcher;
}

std::vector<schemas::DomainLabel> labels_of(const schemas::NodeSummary& node) {
    std::vector<schemas::DomainLabel> labels = node.report.labels;
    if (!node.report.domain.empty()) labels.push_back({std::string(segment::exclusive_kind.name), node.report.domain});
    return labels;
}

Json labels_json(const schemas::NodeSummary& node) {
    std::vector<std::pair<std::string, Json>> members;
    for (const schemas::DomainLabel& label : labels_of(node)) members.emplace_back(label.kind, label.name);
    return Json::object_of(members);
}

std::string describe_labels(const schemas::NodeSummary& node) {
    std::vector<std::string> words;
    for (const schemas::DomainLabel& label : labels_of(node)) words.push_back(label.kind + "=" + label.name);
    return base::join(words, " ");
}

Json domain_margins_json(const schemas::CheckpointSummary& checkpoint) {
    std::vector<std::pair<std::string, Json>> members;
    members.reserve(checkpoint.domain_margins.size());
    for (const schemas::DomainMargin& margin : checkpoint.domain_margins)
        members.emplace_back(margin.kind, margin.can_lose);
    return Json::object_of(members);
}

std::string describe_margin(const schemas::DomainMargin& margin) {
    for (const segment::DomainKind& kind : segment::spread_kinds) {
        if (kind.name == margin.kind && margin.can_lose != 1) return fmt::format("{} {}", margin.can_lose, kind.plural);
    }
    return base::counted(margin.can_lose, margin.kind);
}

// "2 nodes, 1 room".
std::string describe_margins(const schemas::CheckpointSummary& checkpoint) {
    if (checkpoint.can_lose < 0) return "out of reach";
    std::vector<std::string> losses{base::counted(checkpoint.can_lose, "node")};
    for (const schemas::DomainMargin& margin : checkpoint.domain_margins) losses.push_back(describe_margin(margin));
    return base::join(losses);
}

}  // namespace

std::string timestamp(std::int64_t unix_ms) {
    return fmt::format("{:%Y-%m-%dT%H:%M:%SZ}", fmt::gmtime(static_cast<std::time_t>(unix_ms / 1000)));
}

std::string age(std::int64_t unix_ms) {
    const auto seconds = std::chrono::seconds((base::unix_ms() - unix_ms) / 1000);
    return seconds.count() <= 0 ? "just now" : base::format_duration(seconds) + " ago";
}

bool in_natural_order(const std::string& a, const std::string& b) {
    return ::strverscmp(a.c_str(), b.c_str()) < 0;
}

Json node_json(const schemas::NodeSummary& node) {
    return Json::object({{"name", node.name},
                         {"state", name_of(node.state)},
                         {"reason", node.reason},
                         {"address", node.report.address},
                         {"slots", node.report.slots},
                         {"used_bytes", node.report.used_bytes},
                         {"free_bytes", node.report.free_bytes},
                         {"labels", labels_json(node)}});
}

Json job_json(const schemas::JobSummary& job) {
    return Json::object({{"job", job.name},
                         {"state", name_of(job.state)},
                         {"reason", job.reason},
                         {"ranks", job.ranks},
                         {"nodes", job.nodes},
                         {"launcher", job.launcher.empty() ? Json(nullptr) : Json(job.launcher)},
                         {"restarts", job.restarts},
                         {"exit_status", em::is_active(job.state) ? Json(nullptr) : Json(job.exit_status)},
                         {"command", job.command},
                         {"sweep", job.sweep.empty() ? Json(nullptr) : Json(job.sweep)},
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

void print_nodes(const std::vector<schemas::NodeSummary>& nodes) {
    const bool has_labels = std::ranges::any_of(nodes, [](const auto& node) { return !labels_of(node).empty(); });
    const auto row = [&](std::vector<std::string> cells, const std::string& labels) {
        if (has_labels) cells.insert(cells.end() - 1, labels);
        return cells;
    };
    Table table(row({"NODE", "STATE", "SLOTS", "USED", "FREE", "NOTE"}, "LABELS"));
    for (const schemas::NodeSummary& node : nodes) {
        table.add(
            row({node.name, name_of(node.state), std::to_string(node.report.slots),
                 base::format_size(node.report.used_bytes), base::format_size(node.report.free_bytes), node.reason},
                describe_labels(node)));
    }
    table.print();
}

void print_jobs(const std::vector<schemas::JobSummary>& jobs) {
    Table table({"JOB", "STATE", "RANKS", "RESTARTS", "SUBMITTED", "NOTE"});
    for (const schemas::JobSummary& job : jobs) {
        table.add({job.name, name_of(job.state), std::to_string(job.ranks), std::to_string(job.restarts),
                   age(job.submitted_unix_ms), note_on(job)});
    }
    table.print();
}

void print_checkpoints(const std::vector<schemas::CheckpointSummary>& checkpoints) {
    Table table({"JOB", "VERSION", "SIZE", "SCHEME", "CAN LOSE", "SAVED", "MISSING"});
    for (const schemas::CheckpointSummary& checkpoint : checkpoints) {
        table.add({checkpoint.job, std::to_string(checkpoint.version), base::format_size(checkpoint.size_bytes),
                   checkpoint.scheme, describe_margins(checkpoint), age(checkpoint.created_unix_ms),
                   short_list(checkpoint.missing_nodes)});
    }
    table.print();
}

}  // namespace ckpt::cli
