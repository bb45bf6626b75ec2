// Reads everything that the node stores, slowly, so that rot is found while it can still be repaired.
#pragma once

#include <vector>

#include "adr/fragment_store.h"
#include "adr/owner_limits.h"
#include "common/base/os/event_loop.h"

namespace ckpt::adr {

// A pass is spread over `period`, and pauses while the node is busy. Each is in random order, so a machine that is
// never up for a whole pass still has every file checked in time.
class Scrubber {
public:
    Scrubber(base::EventLoop& loop, FragmentStore& store, const OwnerLimits& owner_limits, base::Duration period);

private:
    void schedule();
    void check_next();

    base::EventLoop& loop_;
    FragmentStore& store_;
    const OwnerLimits& owner_limits_;
    base::Duration period_;
    // From the timer's firing until the check's result is back on the loop, only the pool's thread may touch these two.
    std::vector<base::Task> checks_left_;
    std::size_t pass_size_ = 0;
    base::Subscription timer_;
    base::WorkerPool pool_{1, true};
};

}  // namespace ckpt::adr
