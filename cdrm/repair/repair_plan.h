// Which of a segment's fragments should be made again now. Decisions only.
#pragma once

#include <span>
#include <vector>

#include "common/base/clock.h"
#include "common/coding/scheme.h"

namespace ckpt::cdrm {

struct FragmentView {
    enum class State {
        sound,
        leaving,  // readable, but its node is being drained or is short of space
        away,     // its node is off or serves no reads, and may be back
        gone,     // damaged, wiped, or on a node that is not wanted back
    };
    State state = State::sound;
    base::Duration away_for{};
};

struct RepairPlan {
    int margin = 0;                      // how many more nodes the segment can lose; the lowest is repaired first
    std::vector<unsigned> due{};         // the fragments of one share stand together
    std::vector<unsigned> waiting{};     // for their node
    std::vector<unsigned> impossible{};  // until more fragments can be read
};

// An absence shorter than `delay` is waited out while there is margin. Once the margin has been used up, the segment
// is `urgent` until it is whole again, and nothing is waited for.
RepairPlan plan_repair(const coding::Scheme& scheme, std::span<const FragmentView> fragments, base::Duration delay,
                       bool urgent);

}  // namespace ckpt::cdrm
