// The plain algorithm of Wang et al.: rank 0 gathers all that is known, works out the rest, and hands it out.
#pragma once

#include "libckpt/memory/reduction.h"

namespace ckpt::bench {

// Its results are those of memory::encode and memory::rebuild. The group is the whole team.
class GatherToRoot {
public:
    // Takes the root's buffers now, so that their page faults are not timed.
    GatherToRoot(team::Team& team, const schemas::MemoryGroup& group);

    // Encodes if nothing is lost.
    void run(std::span<const unsigned> lost, const memory::Share& mine);

private:
    void move(std::span<const unsigned> lost, const memory::Share& mine, bool known);
    void solve(std::span<const unsigned> lost, unsigned root);

    team::Team& team_;
    const schemas::MemoryGroup& group_;
    memory::Striping striping_;
    std::vector<std::vector<std::byte>> data_;  // with room for the padding
    std::vector<std::vector<std::byte>> parity_;
};

}  // namespace ckpt::bench
