// Decides at each ckpt_step whether to save, so that all ranks decide alike and almost no step pays for it.
#pragma once

#include "common/base/clock.h"
#include "common/launch/notice.h"
#include "libckpt/context/background_save.h"
#include "libckpt/context/stop_signal.h"
#include "libckpt/context/team.h"

namespace ckpt::context {

// A save is due when any rank's interval has passed and none is still busy with the last save, or when any rank has
// been told to leave its node or to stop.
//
// In a BSP program those three bits travel with the barrier. Ranks that pass no barrier between steps compare them
// every so many steps instead, a number that they agree on each time.
class Schedule {
public:
    // With no `every`, the interval follows the cost of saves.
    // A save under way is waited for in bsp_end, before any rank leaves.
    Schedule(Team& team, std::optional<base::Duration> every, BackgroundSave& save, const launch::Notice& notice,
             const StopSignal& signal);
    Schedule(const Schedule&) = delete;
    Schedule& operator=(const Schedule&) = delete;
    ~Schedule();

    // Collective.
    bool is_due();
    // Starts the interval again.
    void restart();
    // After a save for a move has failed: lets the program compute for a moment before the next try.
    void back_off() { may_hurry_from_ = base::now() + std::chrono::seconds(2); }

private:
    static void install_hooks();
    base::Duration interval() const { return every_ ? *every_ : save_.best_interval(); }
    unsigned vote() const;
    unsigned poll_ranks();

    Team& team_;
    std::optional<base::Duration> every_;
    BackgroundSave& save_;
    const launch::Notice& notice_;
    const StopSignal& signal_;
    base::Time may_hurry_from_{};
    unsigned slot_ = 0;  // which bits of the barrier's votes are this context's
    base::Time saved_at_;
    std::uint64_t barriers_seen_ = 0;
    unsigned stride_ = 1;
    unsigned steps_to_poll_ = 1;
    base::Time polled_at_ = base::now();
};

}  // namespace ckpt::context
