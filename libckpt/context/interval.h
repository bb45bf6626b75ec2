// The time between checkpoints for `every=auto`. It does no I/O.
#pragma once

#include "common/base/clock.h"

namespace ckpt::context {

struct SaveCost {
    base::Duration taken{};    // from the program: the time it was blocked, and the saving thread's CPU time
    base::Duration elapsed{};  // until the commit
    double seconds_between_failures = 0;
};

// The interval that is used until a save has been measured.
constexpr base::Duration first_interval = std::chrono::seconds(10);

// The interval that loses the least time to saves and to repeated work together, by Daly's higher-order estimate
// (2006). It is kept from 10 s to an hour, and to at least twice the time that a save takes.
base::Duration best_interval(const SaveCost& cost);

}  // namespace ckpt::context
