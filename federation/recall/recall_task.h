// Finds the remote checkpoint that a job should have, and copies it to this cluster's nodes.
#pragma once

#include "federation/recall/failover.h"
#include "federation/site/site.h"

namespace ckpt::federation {

// Holds a copy of all that it needs, since it runs on a worker's thread.
struct RecallTask {
    enum class Kind {
        own,        // the one candidate is this cluster's job
        automatic,  // see decide_failover
        requested,  // see choose_requested
    };

    struct Outcome {
        std::string staged_name{};  // empty when there is nothing to recall
        Candidate source{};
        schemas::CheckpointRecord checkpoint{};
        std::string warning{};
    };

    Kind kind = Kind::own;
    std::string job{};
    std::vector<Candidate> candidates{};  // with the records that this cluster has, which may be stale
    std::uint64_t least = 0;
    std::uint64_t most = UINT64_MAX;
    schemas::ClusterCard self{};  // at an address that works from this machine

    // Falls back to an older version. Throws Code::unavailable when all are out of reach. Tells `say` what it fetches.
    Outcome run(const net::Identity& identity, const NodeStore& nodes,
                const std::function<void(const std::string&)>& say, const CancelToken& cancel) const;
};

}  // namespace ckpt::federation
