#include "federation/recall/failover.h"

#include <algorithm>

#include "common/base/text.h"
#include "federation/records/home_job.h"

namespace ckpt::federation {
namespace {

using base::Code;

// Those that have a checkpoint, and that no other has carried on.
std::vector<const Candidate*> latest_of(std::span<const Candidate> candidates) {
    std::vector<const Candidate*> latest;
    for (const Candidate& candidate : candidates) {
        const auto carries_it_on = [&](const Candidate& other) {
            return std::ranges::count(other.record.ancestors, candidate.record.lineage) > 0 &&
                   newest_version(other.record) >= newest_version(candidate.record);
        };
        if (!candidate.record.versions.empty() && std::ranges::none_of(candidates, carries_it_on))
            latest.push_back(&candidate);
    }
    return latest;
}

std::string homes_of(const std::vector<const Candidate*>& candidates) {
    std::vector<std::string> names;
    names.reserve(candidates.size());
    for (const Candidate* candidate : candidates) names.push_back(candidate->home.name);
    return base::join(names);
}

std::string recall_command(const Candidate& candidate) {
    return fmt::format("ckpt recall {} --from {}", base::shell_word(candidate.record.job),
                       base::shell_word(candidate.home.name));
}

[[noreturn]] void leave_it_to_the_user(const Candidate& candidate, const std::string& doubt) {
    base::fail(Code::unavailable, "{}; to resume from that of {}, run `{}`, and to start afresh, `ckpt rm {}`", doubt,
               candidate.home.name, recall_command(candidate), base::shell_word(candidate.record.job));
}

}  // namespace

Failover decide_failover(std::span<const Candidate> candidates) {
    Failover failover;
    std::vector<const Candidate*> orphans;
    for (const Candidate* candidate : latest_of(candidates)) {
        const bool has_finished = newest_version(candidate->record) < candidate->record.first_version;
        if (!has_finished && candidate->state != HomeState::alive) {
            orphans.push_back(candidate);
            continue;
        }
        failover.warning =
            fmt::format("cluster {} has a job {} too, {}, so its checkpoint is not used; `{}` fetches it",
                        candidate->home.name, base::quote(candidate->record.job),
                        has_finished ? "which has finished" : "and is alive", recall_command(*candidate));
    }
    if (orphans.empty()) return failover;

    const Candidate& orphan = *orphans[0];
    const std::string job = base::quote(orphan.record.job);
    if (orphans.size() > 1)
        leave_it_to_the_user(orphan, fmt::format("clusters {} each had a job {}", homes_of(orphans), job));
    if (orphan.takeover.newest_version >= newest_version(orphan.record)) {
        leave_it_to_the_user(orphan, fmt::format("job {} has a checkpoint from cluster {}, but has gone on in {} since",
                                                 job, orphan.home.name, base::printable(orphan.takeover.cluster)));
    }
    if (orphan.state == HomeState::unpeered) {
        leave_it_to_the_user(orphan, fmt::format("job {} has a checkpoint from cluster {}, which no longer has this "
                                                 "one as a peer",
                                                 job, orphan.home.name));
    }
    return {&orphan};
}

const Candidate& choose_requested(const std::string& job, std::span<const Candidate> candidates) {
    const std::vector<const Candidate*> latest = latest_of(candidates);
    if (latest.empty()) {
        base::fail(Code::not_found, "no such checkpoint of job {} is held for another cluster; see `ckpt ls --remote`",
                   base::quote(job));
    }
    const auto is_from_elsewhere = [&](const Candidate* other) { return other->home.key != latest[0]->home.key; };
    if (std::ranges::any_of(latest, is_from_elsewhere))
        base::fail(Code::invalid, "clusters {} each have a job {}; pick one with --from", homes_of(latest),
                   base::quote(job));
    return **std::ranges::max_element(latest, {}, [](const Candidate* candidate) {
        return candidate->record.versions.back().checkpoint.created_unix_ms;
    });
}

}  // namespace ckpt::federation
