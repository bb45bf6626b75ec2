// A rank's side of launch.capnp. Each request waits out a launcher that is restarting.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/base/error.h"
#include "common/launch/rank_environment.h"

namespace ckpt::launch {

// Returns every rank's net::Mesh card, by rank, once all have joined.
std::vector<std::string> join_ranks(const RankEnvironment& rank, const std::string& own_card);

// Says that no other rank will wait for this one any more.
void leave_ranks(const RankEnvironment& rank);

// For the program's own fault: the job ends with status 1 and is not restarted. The launcher prints the reason,
// or this process does when it has none.
[[noreturn]] void stop_job(const std::optional<RankEnvironment>& rank, const std::string& reason);

// Has the job restarted after a fault of a machine or the network. It then waits to be killed, because an exit would
// count against the program.
[[noreturn]] void restart_job(const RankEnvironment& rank, const std::string& reason);

// Does the same for a checkpoint that cannot be read. That is not the program's fault, and the EM picks a version
// again.
[[noreturn]] void restart_after_failed_read(const RankEnvironment& rank, const base::Error& error);

// Does the same, without a pause, for a job that has saved in order to move.
[[noreturn]] void move_job(const RankEnvironment& rank, const std::string& reason);

}  // namespace ckpt::launch
