// What a launcher (the agent, or bsprun) tells a rank through environment variables.
#pragma once

#include <optional>
#include <string>

#include "common/base/os/child_process.h"
#include "common/net/auth/keys.h"
#include "schemas/agent.h"

namespace ckpt::launch {

struct RankEnvironment {
    schemas::RankKey key{};  // bsprun leaves the job empty and the attempt 0
    unsigned size = 1;
    net::Identity identity{};  // made for this attempt, and shared by its ranks
    net::Endpoint launcher{};  // answers launch.capnp

    // Set by the agent only, whose launcher is the manager.
    std::string node{};
    std::uint64_t restore_version = 0;  // 0 is a fresh start
    base::Path notice{};                // see notice.h
    base::Path memory{};                // the job's folder; see shared_memory.h

    bool is_managed() const { return key.attempt != 0; }
};

void export_rank_environment(const RankEnvironment& rank, base::Environment& variables);

// Returns nothing for a program that was started directly. Throws Code::invalid when the variables are incomplete.
std::optional<RankEnvironment> read_rank_environment();

}  // namespace ckpt::launch
