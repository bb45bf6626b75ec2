// Decides at each ckpt_step whether to save, so that all ranks decide alike and almost no step pays for it.
#pragma once

#include "common/base/clock.h"
#include "common/launch/notice.h"
#include "libckpt/context/background_save.h"
#include "libckpt/context/stop_signal.h"
#include "libckpt/store/settings.h"
#include "libckpt/team/team.h"

namespace ckpt::context {

// A save to disk is due when any rank's interval has passed and none is still busy with the last save, or when any
// rank has been told to leave its node or to stop. One to memory is due by its own interval, or by the count of steps.
//
// In a BSP program those four bits travel with the barrier. Ranks that pass no barrier between steps compare them
// every so many steps instead, a number that they agree on each time.
class SaveSchedule {
public:
    // With no `every`, the interval follows the cost of saves.
    // A save under way is waited for at the end of the parallel part, before any rank leaves.
    SaveSchedule(team::Team& team, std::optional<base::Duration> every, store::Cadence memory_every,
                 BackgroundSave& save, const launch::Notice& notice, const StopSignal& signal);
    SaveSchedule(const SaveSchedule&) = delete;
    SaveSchedule& operator=(const SaveSchedule&) = delete;
    ~SaveSchedule();

    enum class Due { nothing, memory, disk };
    // Collective.
    Due what_is_due();
    // The first starts both intervals again, and the second only that of the memory level.
    void restart();
    void restart_memory();
    // After a save for a move has failed: lets the program compute for a moment before the next try.
    void back_off() { may_hurry_from_ = base::now() + std::chrono::seconds(2); }

private:
    void install_hooks();
    base::Duration interval() const { return every_ ? *every_ : save_.best_interval(); }
    unsigned vote() const;
    unsigned poll_ranks();

    team::Team& team_;
    std::optional<base::Duration> every_;
    store::Cadence memory_every_;
    BackgroundSave& save_;
    const launch::Notice& notice_;
    const StopSignal& signal_;
    base::Time may_hurry_from_{};
    unsigned slot_ = 0;  // which bits of the barrier's votes are this context's
    base::Time saved_at_;
    base::Time saved_in_memory_at_;
    std::uint64_t steps_since_memory_ = 0;
    std::uint64_t barriers_seen_ = 0;
    unsigned stride_ = 1;
    unsigned steps_to_poll_ = 1;
    base::Time polled_at_ = base::now();
};

}  // namespace ckpt::context
