// Carries out the repairs that the CDRM gives this node.
#pragma once

#include <atomic>

#include "adr/fragment_store.h"
#include "adr/owner_limits.h"
#include "common/net/rpc/server.h"

namespace ckpt::adr {

class Rebuilder {
public:
    Rebuilder(base::EventLoop& loop, net::Server& server, const net::Identity& identity, FragmentStore& store,
              OwnerLimits& owner_limits, bool idle_priority);
    ~Rebuilder() { abandon(); }

    // Ends the repairs under way, when the owner returns. The CDRM gives them to other nodes.
    void abandon() { ++generation_; }

private:
    void rebuild(const schemas::RebuildFragment& request, std::uint64_t generation,
                 std::uint64_t node_bytes_per_second);

    net::Identity identity_;
    FragmentStore& store_;
    Throttle& node_throttle_;
    std::atomic<std::uint64_t> generation_ = 0;
    base::WorkerPool pool_;
};

}  // namespace ckpt::adr
