// The ranks that this one makes collective calls with.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "common/launch/rank_environment.h"
#include "common/net/mesh/mesh.h"
#include "libckpt/bsp/arena.h"
#include "libckpt/bsp/parts.h"
#include "libckpt/team/team.h"
#include "schemas/bsp.h"

namespace ckpt::bsp {

// It connects at the first exchange, and never when it is alone. When a link that it needs breaks, it has the job
// restarted and does not return.
class Peers {
public:
    struct Arrival {
        schemas::BspCall call;
        Parts parts;
    };

    explicit Peers(std::optional<launch::RankEnvironment> launch);

    unsigned rank() const { return rank_; }
    unsigned size() const { return size_; }

    // Collective. Every rank, this one included, gets `call` and its own element of `parts`. Returns what came, by
    // rank. Throws Code::invalid on every rank when their calls' names differ.
    std::vector<Arrival> exchange(const schemas::BspCall& call, std::vector<Parts> parts);

    // Between different ranks that expect each other's messages, in this order and of these sizes, after an exchange.
    void transfer(std::span<const team::Send> sends, std::span<const team::Receive> receives);

    // Goes on with the first `size` ranks, while the others leave().
    void keep_first(unsigned size);

    // Returns once no other rank needs this one, which is then rank 0 of 1.
    void leave();

private:
    void connect();
    template <typename Work>
    auto restart_if_unreachable(Work work);

    std::optional<launch::RankEnvironment> launch_;
    unsigned rank_;
    unsigned size_;
    std::unique_ptr<net::Mesh> mesh_;
    Arena arrived_;
};

}  // namespace ckpt::bsp
