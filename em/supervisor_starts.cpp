// The part of the supervisor that starts waiting jobs: from which checkpoint, on how many ranks, and where.
#include <algorithm>
#include <limits>

#include "common/base/result.h"
#include "common/base/text.h"
#include "common/net/auth/keys.h"
#include "em/rank_placement.h"
#include "em/recovery.h"
#include "em/supervisor.h"

namespace ckpt::em {

using base::Code;
using schemas::JobRecord;
using schemas::JobState;

namespace {

std::string describe_start(const JobRecord& job) {
    const std::set<std::string> nodes = nodes_of(job);
    const std::string where = has_launcher(job)   ? "under " + job.spec.launcher
                              : nodes.size() <= 8 ? "on " + base::join({nodes.begin(), nodes.end()})
                                                  : "on " + base::counted(nodes.size(), "node");
    const std::string from = job.restore_version != 0 ? fmt::format(" from checkpoint {}", job.restore_version)
                             : job.restarts > 0       ? " from the beginning"
                                                      : "";
    const char* if_memory = job.memory.nodes.empty() ? "" : " from memory if it can, else";
    const char* verb = job.restarts > 0 ? "restarting" : job.restore_version != 0 ? "resuming" : "starting";
    return fmt::format("{} job {}{}{}: {} {}", verb, base::quote(job.spec.name), if_memory, from,
                       base::counted(job.ranks.size(), "rank"), where);
}

}  // namespace

// Starts jobs oldest first, though a later job may use slots that are too few for an earlier one. A sweep can have
// thousands of tasks waiting, so one that is known to lack slots is passed over until there are enough.
void Supervisor::start_waiting_jobs(const std::vector<NodeView>& nodes) {
    std::map<std::string, unsigned> slots_in_use;
    const auto count_slots = [&](const Job& job) {
        for (const schemas::RankRecord& rank : job.record.ranks) slots_in_use[rank.node] += rank.ended ? 0 : 1;
    };
    std::ranges::for_each(jobs_, count_slots);
    std::uint64_t free = free_slots(nodes, slots_in_use);
    for (Job& job : jobs_) {
        if (job.record.state != JobState::waiting || free < job.slots_needed) continue;
        try_to_start(job, nodes, slots_in_use);
        if (has_launcher(job.record)) continue;
        count_slots(job);
        free -= job.record.ranks.size();
    }
}

std::optional<RestorePoint> Supervisor::choose_restore_point(JobRecord& job) {
    const std::string& name = job.spec.name;
    if (should_pass_over_newest(job) && !job.memory.nodes.empty()) job.memory = {.epoch = job.memory.epoch + 1};
    std::optional<RestorePoint> newest;
    try {
        newest = cluster_.choose(name, job.first_version, std::numeric_limits<std::uint64_t>::max());
    } catch (const base::Error& error) {
        // The checkpoints on disk are out of reach, but only the ranks can tell what is left in memory. So they get one
        // try, and if too little is left, they fail to read this version.
        const std::uint64_t last = cluster_.last_version(name);
        if (error.code() != Code::unavailable || last == 0 || job.memory.nodes.empty() ||
            std::exchange(job.memory.tried_alone, true))
            throw;
        return RestorePoint{last, fmt::format("{}; looking in memory", error.what()),
                            static_cast<unsigned>(job.memory.nodes.size())};
    }
    if (!newest || newest->version == 0 || !should_pass_over_newest(job)) return newest;
    auto older = base::capture([&] { return cluster_.choose(name, job.first_version, newest->version - 1); });
    if (!older.ok() || !older.value() || older.value()->version == 0) return newest;
    older.value()->warning = fmt::format("the program keeps failing, so checkpoint {} is passed over", newest->version);
    return older.value();
}

void Supervisor::try_to_start(Job& job, const std::vector<NodeView>& nodes,
                              const std::map<std::string, unsigned>& slots_in_use) {
    JobRecord next = job.record;
    std::optional<RestorePoint> point;
    unsigned size = 0;
    try {
        point = choose_restore_point(next);
        if (job.launcher_lost) base::fail(Code::unavailable, "its `ckpt run` is gone; run that again to resume");
        if (has_launcher(next)) {
            next.ranks.assign(next.spec.ranks, {launcher_node, base::BootId::from(next.run.view())});
        } else {
            const std::uint64_t free = free_slots(nodes, slots_in_use);
            const unsigned for_memory = next.memory.nodes.size() <= free ? next.memory.nodes.size() : 0;
            size = choose_size(next.spec, point && point->only_ranks != 0 ? point->only_ranks : for_memory, free);
            next.ranks = place_ranks(size, nodes, slots_in_use, next.suspect_nodes,
                                     next.barren_attempts < 3 ? next.memory.nodes : std::vector<std::string>());
        }
    } catch (const base::Error& error) {
        if (error.code() != Code::try_again && error.what() != next.reason) {
            next.reason = error.what();
            next.memory = job.record.memory;  // No attempt has looked in memory after all.
            std::vector<std::string> events = {
                fmt::format("job {} is waiting: {}", base::quote(next.spec.name), next.reason)};
            // It is no news that a sweep's task waits its turn.
            if (size > 0 && !next.spec.sweep.empty()) events.clear();
            advance(job, next, events);
        }
        job.slots_needed = size;
        return;
    }

    const net::KeyPair credential = net::KeyPair::generate();
    next.state = JobState::running;
    next.reason.clear();
    next.ending = {};
    next.credential = credential.secret_key;
    next.restore_version = point ? point->version : 0;
    next.last_version_at_start = cluster_.last_version(next.spec.name);
    job.key = credential.public_key;
    job.rendezvous.emplace(next.ranks.size());
    std::vector<std::string> events = {describe_start(next)};
    if (point && !point->warning.empty()) events.insert(events.begin(), "warning: " + point->warning);
    advance(job, std::move(next), std::move(events));
}

}  // namespace ckpt::em
