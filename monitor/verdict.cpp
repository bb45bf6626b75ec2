#include "monitor/verdict.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "common/base/text.h"
#include "common/base/units.h"
#include "common/segment/domain_count.h"
#include "monitor/wording.h"

namespace ckpt::monitor {
namespace {

using schemas::CheckpointSummary;
using schemas::ClusterStatus;
using schemas::Concern;
using schemas::JobStatus;
using schemas::NodeState;
using schemas::NodeSummary;
using schemas::Safety;

constexpr std::chrono::seconds longest_without_checkpoint = std::chrono::hours(1);

// The missing nodes that may come back. One that has been revoked, or is online and has lost a fragment, is left out.
std::vector<std::string> away_nodes(const CheckpointSummary& checkpoint, const ClusterStatus& status) {
    std::vector<std::string> away;
    for (const NodeSummary& node : status.nodes) {
        const bool is_away = node.state == NodeState::offline || node.report.refuses_reads;
        if (is_away && std::ranges::count(checkpoint.missing_nodes, node.name) > 0) away.push_back(node.name);
    }
    return away;
}

std::string way_to_mend(const CheckpointSummary& checkpoint, const ClusterStatus& status) {
    const std::string away = name_some(away_nodes(checkpoint, status));
    if (checkpoint.can_lose < 0)
        return away.empty() ? "put a lost data folder back, or save it again" : "bring back " + away;
    if (status.repairs.running > 0) return "repair is under way";
    const char* repair = status.repairs.blocked > 0 ? "add an idle node for repair to use" : "wait for repair";
    return away.empty() ? repair : fmt::format("bring back {}, or {}", away, repair);
}

std::string describe_loss(const CheckpointSummary& checkpoint) {
    const std::string missing = name_some(checkpoint.missing_nodes);
    if (checkpoint.can_lose < 0)
        return fmt::format("version {} needs {} more of {}", checkpoint.version, -checkpoint.can_lose, missing);
    return fmt::format("version {} lacks its fragments on {}", checkpoint.version, missing);
}

std::optional<Concern> judge_checkpoints(const JobStatus& job, const ClusterStatus& status) {
    if (job.checkpoints.empty()) return std::nullopt;
    const auto concern = [&](Safety safety, const std::string& state, const CheckpointSummary& checkpoint) {
        return Concern{safety, job.name,
                       fmt::format("job {} {}: {}", base::quote(job.name), state, describe_loss(checkpoint)),
                       way_to_mend(checkpoint, status)};
    };
    const CheckpointSummary& newest = job.checkpoints.back();
    if (newest.can_lose < 0) {
        const std::uint64_t first = is_active(job) ? job.first_version : 0;
        const auto older = std::find_if(job.checkpoints.rbegin(), job.checkpoints.rend(), [&](const auto& other) {
            return other.can_lose >= 0 && other.version >= first;
        });
        if (older == job.checkpoints.rend()) return concern(Safety::out_of_reach, "cannot be restored", newest);
        return concern(Safety::at_risk, fmt::format("would fall back to version {}", older->version), newest);
    }
    if (newest.can_lose == 0 && newest.missing_nodes.empty()) {
        return Concern{Safety::at_risk, job.name,
                       fmt::format("job {} cannot lose a node: version {} is stored as {}", base::quote(job.name),
                                   newest.version, base::printable(newest.scheme)),
                       "save it on more nodes, with a scheme that has parity"};
    }
    if (newest.can_lose == 0) return concern(Safety::at_risk, "cannot lose another node", newest);
    if (!newest.missing_nodes.empty())
        return concern(Safety::degraded, "can lose " + base::counted(newest.can_lose, "more node"), newest);
    for (auto older = job.checkpoints.rbegin(); older != job.checkpoints.rend(); ++older) {
        if (!older->missing_nodes.empty())
            return concern(Safety::degraded, "is whole but for an older version", *older);
    }
    return std::nullopt;
}

std::optional<Concern> judge_saving(const JobStatus& job) {
    const auto concern = [&](Safety safety, const std::string& state, const char* advice) {
        return Concern{safety, job.name, fmt::format("job {} {}", base::quote(job.name), base::printable(state)),
                       advice};
    };
    if (!job.save_failure.empty())
        return concern(Safety::at_risk, "failed to save: " + job.save_failure,
                       "mend that, or a restart loses all since its last save");
    const std::chrono::seconds running(job.running_seconds);
    if (running >= longest_without_checkpoint && newest_of_run(job) == nullptr) {
        return concern(Safety::at_risk, "has run for " + base::format_duration(running) + " with no checkpoint",
                       "see that it calls ckpt_step, and that --every is shorter");
    }
    if (!job.remote_failure.empty())
        return concern(Safety::degraded, "is overdue at other clusters: " + job.remote_failure, "see `ckpt peer ls`");
    return std::nullopt;
}

std::string headline_for(const schemas::Verdict& verdict, const ClusterStatus& status) {
    if (verdict.safety == Safety::unknown) return "Not known yet: the manager has just started.";
    if (status.unknown_data) return "NOT SAFE: the nodes hold checkpoints that the catalog does not know.";
    if (!status.manager_fault.empty() && verdict.safety != Safety::out_of_reach)
        return "AT RISK: the manager cannot be counted on to store new checkpoints.";
    if (!status.unheard_nodes.empty() && verdict.safety != Safety::out_of_reach)
        return "AT RISK: the manager was restored from a backup, and may not know the newest checkpoints.";
    int can_lose = std::numeric_limits<int>::max();
    for (const JobStatus& job : status.jobs) {
        if (!job.checkpoints.empty()) can_lose = std::min(can_lose, job.checkpoints.back().can_lose);
    }
    const std::string margin = verdict.stored_jobs == 0 ? "nothing is stored yet"
                               : can_lose == 1          ? "any one node can be lost"
                                                        : fmt::format("any {} nodes can be lost", can_lose);
    if (verdict.safety == Safety::safe)
        return fmt::format("Everything {}is safe: {}.", status.only_of.empty() ? "" : "of yours ", margin);

    const auto count = std::ranges::count(verdict.concerns, verdict.safety, &Concern::safety);
    const std::string jobs = count == 1 ? "job " + base::quote(verdict.concerns[0].job) : base::counted(count, "job");
    if (verdict.safety == Safety::out_of_reach) return fmt::format("NOT SAFE: {} cannot be restored now.", jobs);
    if (verdict.safety == Safety::at_risk) return fmt::format("AT RISK: {} could lose work.", jobs);
    return fmt::format("Safe for now: {} {} lost redundancy, but {}.", jobs, count == 1 ? "has" : "have", margin);
}

std::vector<std::string> notes_on(const ClusterStatus& status) {
    std::vector<std::string> notes;
    std::vector<std::string> sharing;
    std::vector<std::string> other_version;
    for (const NodeSummary& node : status.nodes) {
        if (node.report.ranks_share_user) sharing.push_back(node.name);
        if (has_other_version(node, status)) other_version.push_back(node.name);
    }
    const Capacity capacity = capacity_of(status.nodes);
    const auto is_idle = [](const NodeSummary& node) {
        return segment::is_for_storage(node) && node.state == NodeState::idle;
    };
    const std::size_t idle = segment::count_domains(status.nodes, is_idle);
    if (idle > 0 && idle < 3 && segment::count_domains(status.nodes, segment::is_for_storage) >= 3) {
        const bool some_share = std::cmp_greater(std::ranges::count_if(status.nodes, is_idle), idle);
        notes.push_back(fmt::format("New saves may fail: the default scheme needs three idle nodes{}, and has {}.",
                                    some_share ? " in different domains" : "", idle));
    }
    if (idle == 0) {
        notes.emplace_back(status.nodes.empty()
                               ? "There is no node yet: `ckpt invite --role node` admits one."
                               : "No node that stores is idle, so saves and repairs have nowhere to go.");
    } else if (capacity.free_bytes < capacity.used_bytes / 9) {
        notes.emplace_back("The nodes are more than 90% full: add some, raise their quotas, or `ckpt rm` old jobs.");
    }
    std::vector<std::string> unsaved;
    for (const JobStatus& job : status.jobs) {
        if (job.has_run && job.run.state == schemas::JobState::running && newest_of_run(job) == nullptr)
            unsaved.push_back(job.name);
    }
    if (!unsaved.empty()) notes.push_back(fmt::format("Running, with no checkpoint yet: {}.", name_some(unsaved)));
    // On one machine, whoever runs the jobs has started the nodes too, so there is nothing to warn of.
    if (!sharing.empty() && !status.one_machine) {
        notes.push_back(fmt::format("Ranks run as the node's own user, and can read its key and fragments, on {}.",
                                    name_some(sharing)));
    }
    if (!other_version.empty()) {
        notes.push_back(fmt::format("The manager has version {}, and another is on {}.",
                                    base::printable(status.version), name_some(other_version)));
    }
    if (!status.page_failure.empty())
        notes.push_back(fmt::format("There is no status page: {}.", base::printable(status.page_failure)));
    return notes;
}

}  // namespace

std::optional<Concern> judge(const JobStatus& job, const ClusterStatus& status) {
    const std::optional<Concern> stored = judge_checkpoints(job, status);
    const std::optional<Concern> saving = judge_saving(job);
    return !stored || (saving && saving->safety > stored->safety) ? saving : stored;
}

schemas::Verdict judge(const ClusterStatus& status) {
    schemas::Verdict verdict;
    for (const JobStatus& job : status.jobs) {
        verdict.stored_jobs += job.checkpoints.empty() ? 0 : 1;
        verdict.stored_checkpoints += job.checkpoints.size();
        for (const CheckpointSummary& checkpoint : job.checkpoints) verdict.stored_bytes += checkpoint.size_bytes;
    }
    if (status.starting && status.manager_fault.empty()) {
        verdict.safety = Safety::unknown;
    } else {
        if (status.unknown_data) {
            verdict.concerns.push_back({Safety::out_of_reach, "", "the catalog has been lost, or is an old copy",
                                        "have the admin run `ckpt recover-catalog`"});
        }
        if (!status.unheard_nodes.empty()) {
            verdict.concerns.push_back({Safety::at_risk, "",
                                        fmt::format("newer checkpoints may be on {}", name_some(status.unheard_nodes)),
                                        "bring them back, or `ckpt revoke` those that are gone for good"});
        }
        if (!status.manager_fault.empty()) {
            verdict.concerns.push_back({Safety::at_risk, "", base::printable(status.manager_fault),
                                        "until then, a restart can cost a job all since its last save"});
        }
        for (const JobStatus& job : status.jobs) {
            if (status.starting) break;  // Nodes that have yet to report would make every job look lost.
            if (std::optional<Concern> concern = judge(job, status)) verdict.concerns.push_back(*std::move(concern));
        }
        std::ranges::stable_sort(verdict.concerns, std::greater(), &Concern::safety);
        verdict.safety = verdict.concerns.empty() ? Safety::safe : verdict.concerns[0].safety;
        verdict.notes = notes_on(status);
    }
    verdict.headline = headline_for(verdict, status);
    return verdict;
}

ClusterStatus as_seen_by(ClusterStatus status, const schemas::Member& member) {
    if (member.role == schemas::Role::admin) return status;
    std::erase_if(status.jobs, [&](const JobStatus& job) { return job.owner != member.name; });
    status.only_of = member.name;
    status.page.clear();
    status.page_failure.clear();
    return status;
}

bool exists(const JobStatus& job) {
    return job.has_run || !job.checkpoints.empty() || !job.save_failure.empty();
}

bool is_active(const JobStatus& job) {
    using enum schemas::JobState;
    return job.has_run && (job.run.state == waiting || job.run.state == running || job.run.state == stopping);
}

const CheckpointSummary* newest_of_run(const JobStatus& job) {
    if (job.checkpoints.empty() || (is_active(job) && job.checkpoints.back().version < job.first_version))
        return nullptr;
    return &job.checkpoints.back();
}

bool has_other_version(const NodeSummary& node, const ClusterStatus& status) {
    return node.state != NodeState::offline && node.report.version != status.version;
}

Capacity capacity_of(const std::vector<NodeSummary>& nodes) {
    // A node can report any number, so the sums stop short of overflowing.
    const auto add = [](std::uint64_t& sum, std::uint64_t more) { sum += std::min(more, (UINT64_MAX >> 1) - sum); };
    Capacity capacity;
    for (const NodeSummary& node : nodes) {
        if (node.state == NodeState::offline) continue;
        ++capacity.nodes;
        add(capacity.used_bytes, node.report.used_bytes);
        add(capacity.free_bytes, node.report.free_bytes);
        if (node.state == NodeState::idle) capacity.idle_slots += node.report.slots;
    }
    return capacity;
}

}  // namespace ckpt::monitor
