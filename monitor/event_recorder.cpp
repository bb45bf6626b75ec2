#include "monitor/event_recorder.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "common/base/job_names.h"
#include "common/base/text.h"
#include "common/base/units.h"

namespace ckpt::monitor {
namespace {

using namespace std::chrono_literals;
using schemas::JobState;
using schemas::NodeState;

std::string because(const std::string& reason) {
    return reason.empty() ? "" : ": " + reason;
}

std::string describe_content(const OwnedJob& job) {
    return base::object_named(job.name).is_job() ? "job " + base::quote(job.name) : base::describe_version(job.name, 0);
}

}  // namespace

void EventRecorder::write(const Kind& kind, schemas::Event event) const {
    event.kind = kind.name;
    event.severity = std::max(event.severity, kind.severity);
    record_(std::move(event));
}

void EventRecorder::write(const Kind& kind, const OwnedJob& job, schemas::Event event) const {
    const base::StoredObject object = base::object_named(job.name);
    if (object.is_job()) event.job = job.name;
    if (object.kind == base::ObjectKind::output) event.job = object.parent;
    event.owner = job.owner;
    write(kind, std::move(event));
}

void EventRecorder::on_node(const std::string& name, NodeState state, const std::string& reason,
                            const schemas::NodeReport& report) {
    SeenNode& seen = nodes_[name];
    const auto tell = [&](const Kind& kind, const std::string& words) {
        write(kind, {.node = name, .text = fmt::format("{} {}", name, words)});
    };
    const std::optional<NodeState> before = std::exchange(seen.state, state);
    if (state == NodeState::offline) {
        if (before != state && !report.boot.empty()) tell(kinds::node_offline, "is offline" + because(reason));
        return;
    }

    const std::string now = fmt::format("is {}{}", name_of(state), because(reason));
    const bool restarted = std::exchange(seen.boot, report.boot) != report.boot;
    const base::StoreId store = std::exchange(seen.store, report.store);
    if (restarted || before == NodeState::offline) {
        const char* how = store.empty() ? "has come online" : restarted ? "has restarted" : "is back";
        tell(kinds::node_online, fmt::format("{}, and {}", how, now));
    } else if (before && before != state) {
        tell(state == NodeState::idle   ? kinds::node_idle
             : state == NodeState::busy ? kinds::node_busy
                                        : kinds::node_draining,
             now);
    }
    if (!store.empty() && store != report.store)
        tell(kinds::damage_found, "has another data folder than before: it was wiped, replaced, or is not mounted");
}

void EventRecorder::on_job_step(std::optional<JobState> before, const schemas::JobRecord& job,
                                const std::vector<std::string>& lines) {
    const OwnedJob owned{job.spec.name, job.owner};
    const std::string name = "job " + base::quote(owned.name);
    if (!before) {
        return write(kinds::job_submitted, owned, {.text = fmt::format("{} was submitted by {}", name, job.owner)});
    }
    if (job.state == JobState::stopping || (job.state == JobState::running && before == job.state)) return;
    if (job.state == JobState::running) {
        running_since_[owned.name] = clock_();
        // The last of the lines tells of the start, and any before it are warnings.
        return write(job.restarts > 0 ? kinds::job_restarted : kinds::job_started, owned,
                     {.severity = lines.size() > 1 ? schemas::Severity::warning : schemas::Severity::info,
                      .version = job.restore_version,
                      .text = base::join({lines.rbegin(), lines.rend()}, "; ")});
    }

    running_since_.erase(owned.name);
    if (job.state == JobState::waiting && before == job.state) {
        if (!lines.empty()) write(kinds::job_waiting, owned, {.text = base::join(lines, "; ")});
    } else if (job.state == JobState::waiting) {
        const bool lost_node = job.ending.cause == schemas::Cause::machine && !job.suspect_nodes.empty();
        write(kinds::job_interrupted, owned,
              {.node = lost_node ? job.suspect_nodes.back() : "",
               .text = name + " was interrupted" + because(job.reason)});
    } else if (job.state == JobState::finished) {
        write(kinds::job_finished, owned,
              {.text =
                   name + " finished" + (job.restarts > 0 ? ", after " + base::counted(job.restarts, "restart") : "")});
    } else if (job.state == JobState::failed) {
        write(kinds::job_failed, owned, {.text = name + " failed" + because(job.reason)});
    } else {
        write(kinds::job_stopped, owned, {.text = name + " has ended" + because(job.reason)});
    }
    if (job.state != JobState::waiting) remember(owned.name);
}

void EventRecorder::remember(const std::string& job) {
    constexpr std::size_t most_remembered = 50;
    std::erase(recent_, job);
    recent_.push_back(job);
    if (recent_.size() > most_remembered) recent_.pop_front();
}

base::Duration EventRecorder::running_time(const std::string& job) const {
    const auto since = running_since_.find(job);
    return clock_() - (since != running_since_.end() ? since->second : started_);
}

void EventRecorder::on_commit(const OwnedJob& job, std::uint64_t version, std::uint64_t size_bytes) {
    if (!base::object_named(job.name).is_job()) return;
    write(kinds::save_committed, job,
          {.version = version,
           .text = fmt::format("committed {}: {}", base::describe_version(job.name, version),
                               base::format_size(size_bytes))});
}

void EventRecorder::on_failed_save(const OwnedJob& job, const std::string& reason) {
    if (base::object_named(job.name).is_job()) remember(job.name);
    write(kinds::save_failed, job,
          {.text = fmt::format("a save of {} failed{}", describe_content(job), because(reason))});
}

void EventRecorder::on_loss(const OwnedJob& job, const std::string& node, bool damaged) {
    ++losses_[{job, node, damaged}];
}

void EventRecorder::on_repair(const OwnedJob& job, std::uint64_t fragments, const std::string& from,
                              const std::string& to, const std::string& failure) {
    RepairTally& tally =
        repairs_.try_emplace({job, from, to, !failure.empty()}, RepairTally{.first = clock_()}).first->second;
    tally = {tally.fragments + fragments, failure, tally.first, clock_()};
}

void EventRecorder::flush_losses() {
    for (const auto& [key, fragments] : std::exchange(losses_, {})) {
        const auto& [job, node, damaged] = key;
        write(
            kinds::damage_found, job,
            {.node = node,
             .text = fmt::format("{} has lost {} of {}: {}", node, base::counted(fragments, "fragment"),
                                 describe_content(job), damaged ? "damaged, and set aside" : "missing from its disk")});
    }
}

void EventRecorder::flush(bool everything) {
    flush_losses();
    std::erase_if(repairs_, [&](const auto& entry) {
        const auto& [job, from, to, failed] = entry.first;
        const RepairTally& tally = entry.second;
        if (!everything && clock_() - tally.last < 2s && clock_() - tally.first < 1min) return false;
        const std::string what = fmt::format("{} of {}{}", base::counted(tally.fragments, "fragment"),
                                             describe_content(job), from == to ? "" : ", in place of " + from);
        write(failed ? kinds::repair_failed : kinds::repair_done, job,
              {.node = to,
               .text = fmt::format("{} {} {}{}", to, failed ? "did not rebuild" : "rebuilt", what,
                                   because(tally.failure))});
        return true;
    });
}

void EventRecorder::on_verdict(const schemas::ClusterStatus& status, const schemas::Verdict& verdict) {
    if (verdict.safety == schemas::Safety::unknown) return;
    std::map<std::string, const schemas::Concern*> grave;
    for (const schemas::Concern& concern : verdict.concerns) {
        if (concern.safety >= schemas::Safety::at_risk) grave[concern.job] = &concern;
    }
    std::map<std::string, schemas::Safety> at_risk;
    for (const schemas::JobStatus& job : status.jobs) {
        if (job.checkpoints.empty()) continue;
        const schemas::CheckpointSummary& newest = job.checkpoints.back();
        const auto before = at_risk_.find(job.name);
        if (newest.can_lose <= 0 && !newest.missing_nodes.empty()) {
            const schemas::Concern& concern = *grave.at(job.name);
            at_risk[job.name] = concern.safety;
            if (before != at_risk_.end() && before->second == concern.safety) continue;
            flush_losses();  // The losses are the cause, so they go into the log first.
            write(kinds::safety_lost, {job.name, job.owner}, {.version = newest.version, .text = concern.text});
        } else if (before != at_risk_.end()) {
            flush(true);
            write(kinds::safety_regained, {job.name, job.owner},
                  {.version = newest.version,
                   .text = fmt::format("{} can be restored, and can lose {}",
                                       base::describe_version(job.name, newest.version),
                                       base::counted(newest.can_lose, "node"))});
        }
    }
    at_risk_ = std::move(at_risk);
}

}  // namespace ckpt::monitor
