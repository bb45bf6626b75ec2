// Whether a job that is new to this cluster is the continuation of another cluster's. It does no I/O.
#pragma once

#include <span>

#include "schemas/remote.h"

namespace ckpt::federation {

enum class HomeState {
    alive,
    silent,
    unpeered,  // it answers, but no longer takes this cluster for a peer, so it does not say how the job is
};

// Another cluster's job of the same name.
struct Candidate {
    schemas::ClusterCard home{};
    schemas::RemoteRecord record{};
    schemas::Takeover takeover{};
    HomeState state = HomeState::silent;
    std::string signer{};  // of the record that the home itself left here
};

struct Failover {
    const Candidate* source = nullptr;  // null for a fresh start
    std::string warning{};              // when that passes a checkpoint by
};

// Only an unfinished job whose home is silent is resumed unasked. Throws Code::unavailable, saying how to decide, when
// neither that nor a fresh start is plainly right.
Failover decide_failover(std::span<const Candidate> candidates);

// Picks the job for a user who has run `ckpt recall`. Throws Code::not_found, or Code::invalid when several clusters
// have one.
const Candidate& choose_requested(const std::string& job, std::span<const Candidate> candidates);

}  // namespace ckpt::federation
