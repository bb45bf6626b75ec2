// A rank's side of launch.capnp. Each request waits out a launcher that is restarting.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/base/error.h"
#include "common/launch/rank_environment.h"

namespace ckpt::bsp {

// Every rank's net::Mesh card, by rank, once all have joined.
std::vector<std::string> join_ranks(const launch::RankEnvironment& rank, const std::string& own_card);

void leave_ranks(const launch::RankEnvironment& rank);

// For the program's own fault: the job ends with status 1 and is not restarted. The launcher prints the reason,
// or this process does when it has none.
[[noreturn]] void stop_job(const std::optional<launch::RankEnvironment>& rank, const std::string& reason);

// For a fault of a machine or the network. Waits to be killed, because an exit would count against the program.
[[noreturn]] void restart_job(const launch::RankEnvironment& rank, const std::string& reason);

// The same, for a checkpoint that cannot be read. That is not the program's fault: the EM picks again.
[[noreturn]] void restart_after_failed_read(const launch::RankEnvironment& rank, const base::Error& error);

// The same, at once, for a job that has saved in order to move.
[[noreturn]] void move_job(const launch::RankEnvironment& rank, const std::string& reason);

}  // namespace ckpt::bsp
