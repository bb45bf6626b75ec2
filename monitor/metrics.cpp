#include "monitor/metrics.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/base/text.h"
#include "monitor/verdict.h"

namespace ckpt::monitor {
namespace {

using schemas::JobStatus;
using schemas::NodeSummary;
using schemas::Safety;

std::string behind_backslashes(std::string_view text, std::string_view characters) {
    std::string escaped;
    for (const char c : text) {
        if (characters.find(c) != std::string_view::npos) escaped += '\\';
        escaped += c;
    }
    return escaped;
}

// Two names never get one label, since a name's own backslashes are doubled before its stray bytes become \xNN.
std::string label(std::string_view name, std::string_view value) {
    return fmt::format("{{{}=\"{}\"}}", name,
                       behind_backslashes(base::printable(behind_backslashes(value, "\\")), "\\\""));
}

class Exposition {
public:
    Exposition& family(std::string_view name, std::string_view help, std::string_view type = "gauge") {
        name_ = name;
        text += fmt::format("# HELP ckpt_{0} {1}\n# TYPE ckpt_{0} {2}\n", name, help, type);
        return *this;
    }
    void add(double value, const std::string& labels = "") {
        text += fmt::format("ckpt_{}{} {}\n", name_, labels, value);
    }

    std::string text;

private:
    std::string_view name_;
};

void expose_safety(Exposition& out, const Snapshot& snapshot) {
    const schemas::Verdict& verdict = snapshot.verdict;
    out.family("safety", "1 for the level that the first line of `ckpt status` gives.");
    for (const Safety level : {Safety::safe, Safety::degraded, Safety::at_risk, Safety::out_of_reach, Safety::unknown})
        out.add(verdict.safety == level ? 1 : 0, label("level", name_of(level)));
    out.family("unsafe_jobs", "Jobs that are less than safe.");
    for (const Safety level : {Safety::degraded, Safety::at_risk, Safety::out_of_reach}) {
        const auto counts = [&](const schemas::Concern& concern) {
            return concern.safety == level && !concern.job.empty();
        };
        out.add(std::ranges::count_if(verdict.concerns, counts), label("level", name_of(level)));
    }
    out.family("checkpoints", "Checkpoints that are kept.").add(verdict.stored_checkpoints);
    out.family("checkpoint_bytes", "Their size, before coding and with nothing shared.").add(verdict.stored_bytes);
    const schemas::RepairSummary& repairs = snapshot.status.repairs;
    out.family("repair_fragments", "Fragments to rebuild.");
    out.add(repairs.running, label("state", "running"));
    out.add(repairs.queued, label("state", "queued"));
    out.add(repairs.waiting, label("state", "waiting"));
    out.add(repairs.blocked, label("state", "blocked"));
}

void expose_nodes(Exposition& out, const std::vector<NodeSummary>& nodes) {
    out.family("nodes", "Nodes in each state.");
    for (const schemas::NodeState state : node_states)
        out.add(std::ranges::count(nodes, state, &NodeSummary::state), label("state", name_of(state)));
    out.family("idle_slots", "Slots for ranks on idle nodes, in use or not.").add(capacity_of(nodes).idle_slots);
    out.family("node_up", "1 while the node is online.");
    for (const NodeSummary& node : nodes)
        out.add(node.state != schemas::NodeState::offline ? 1 : 0, label("node", node.name));
    out.family("node_used_bytes", "What the node last said that it holds.");
    for (const NodeSummary& node : nodes) out.add(node.report.used_bytes, label("node", node.name));
    out.family("node_free_bytes", "What its quota and its disk still allowed then.");
    for (const NodeSummary& node : nodes) out.add(node.report.free_bytes, label("node", node.name));
}

void expose_jobs(Exposition& out, const std::vector<JobStatus>& jobs) {
    using enum schemas::JobState;
    out.family("jobs", "Jobs of `ckpt run` that have not ended.");
    for (const schemas::JobState state : {waiting, running, stopping}) {
        out.add(
            std::ranges::count_if(jobs, [&](const JobStatus& job) { return job.has_run && job.run.state == state; }),
            label("state", name_of(state)));
    }

    // A sweep can have very many jobs, and each series costs the scraper memory, so only the latest to save get one.
    constexpr std::size_t most_named = 1000;
    std::multimap<std::int64_t, const JobStatus*, std::greater<>> by_last_save;
    for (const JobStatus& job : jobs) {
        if (!job.checkpoints.empty()) by_last_save.emplace(job.checkpoints.back().created_unix_ms, &job);
        if (by_last_save.size() > most_named) by_last_save.erase(std::prev(by_last_save.end()));
    }
    // Prometheus keeps the label `job` for itself, so the job is labelled `name`.
    out.family("job_can_lose_nodes", "Further losses that the newest checkpoint survives; negative when out of reach.");
    for (const auto& [unix_ms, job] : by_last_save) out.add(job->checkpoints.back().can_lose, label("name", job->name));
    out.family("job_last_checkpoint_timestamp_seconds", "When the newest checkpoint was committed.");
    for (const auto& [unix_ms, job] : by_last_save)
        out.add(static_cast<double>(unix_ms) / 1000, label("name", job->name));
}

}  // namespace

std::string render_metrics(const Snapshot& snapshot, const std::map<std::string, std::uint64_t>& events) {
    Exposition out;
    out.family("build_info", "The manager's version.").add(1, label("version", snapshot.status.version));
    out.family("insecure", "1 when nothing is encrypted or authenticated.").add(snapshot.status.insecure ? 1 : 0);
    expose_safety(out, snapshot);
    expose_nodes(out, snapshot.status.nodes);
    expose_jobs(out, snapshot.status.jobs);
    out.family("requests_total", "Requests since the manager started.", "counter").add(snapshot.requests);
    out.family("events_total", "Events since the manager started.", "counter");
    for (const Kind& kind : kinds::all) {
        const auto count = events.find(std::string(kind.name));
        out.add(count != events.end() ? count->second : 0, label("kind", kind.name));
    }
    return std::move(out.text);
}

}  // namespace ckpt::monitor
