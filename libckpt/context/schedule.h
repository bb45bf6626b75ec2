// Decides at each ckpt_step whether to save, so that all ranks decide alike and almost no step pays for it.
#pragma once

#include <functional>

#include "common/base/clock.h"

namespace ckpt::context {

// A save is due when any rank's interval has passed and none is still busy with the last save.
//
// In a BSP program those two bits travel with the barrier. Ranks that pass no barrier between steps compare them
// every so many steps instead, a number that they agree on each time.
class Schedule {
public:
    // `on_bsp_end` runs on every rank before any of them leaves.
    Schedule(base::Duration every, std::function<bool()> is_busy, std::function<void()> on_bsp_end);
    Schedule(const Schedule&) = delete;
    Schedule& operator=(const Schedule&) = delete;
    ~Schedule();

    // Collective.
    bool is_due();
    // Starts the interval again.
    void restart();

private:
    static void install_hooks();
    unsigned vote() const;
    unsigned poll_ranks();

    base::Duration every_;
    std::function<bool()> is_busy_;
    std::function<void()> on_bsp_end_;
    unsigned slot_ = 0;  // which bits of the barrier's votes are this context's
    base::Time due_at_;
    std::uint64_t barriers_seen_ = 0;
    unsigned stride_ = 1;
    unsigned steps_to_poll_ = 1;
    base::Time polled_at_ = base::now();
};

}  // namespace ckpt::context
