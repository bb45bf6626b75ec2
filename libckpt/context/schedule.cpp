#include "libckpt/context/schedule.h"

#include <algorithm>
#include <array>
#include <mutex>

#include "common/base/error.h"

namespace ckpt::context {
namespace {

constexpr unsigned elapsed_bit = 1;
constexpr unsigned busy_bit = 2;
constexpr unsigned leaving_bit = 4;
constexpr unsigned memory_bit = 8;
constexpr unsigned bits_per_vote = 4;

// Contexts are opened collectively, so each has the same slot on every rank.
std::array<SaveSchedule*, 64 / bits_per_vote> slots{};
std::mutex slots_mutex;

}  // namespace

SaveSchedule::SaveSchedule(team::Team& team, std::optional<base::Duration> every, store::Cadence memory_every,
                           BackgroundSave& save, const launch::Notice& notice, const StopSignal& signal)
    : team_(team), every_(every), memory_every_(memory_every), save_(save), notice_(notice), signal_(signal) {
    const std::lock_guard lock(slots_mutex);
    slot_ = std::ranges::find(slots, nullptr) - slots.begin();
    if (slot_ == slots.size()) base::fail(base::Code::invalid, "a process can have {} contexts open", slots.size());
    slots[slot_] = this;
    install_hooks();
    restart();
}

SaveSchedule::~SaveSchedule() {
    const std::lock_guard lock(slots_mutex);
    slots[slot_] = nullptr;
}

void SaveSchedule::install_hooks() {
    const auto vote = [] {
        const std::lock_guard lock(slots_mutex);
        std::uint64_t votes = 0;
        for (const SaveSchedule* schedule : slots) {
            if (schedule != nullptr) votes |= std::uint64_t{schedule->vote()} << (schedule->slot_ * bits_per_vote);
        }
        return votes;
    };
    const auto before_end = [] {
        const std::lock_guard lock(slots_mutex);
        for (const SaveSchedule* schedule : slots) {
            if (schedule != nullptr) schedule->save_.join();
        }
    };
    team_.set_hooks({vote, before_end});
}

void SaveSchedule::restart() {
    saved_at_ = base::now();
    restart_memory();
}

void SaveSchedule::restart_memory() {
    saved_in_memory_at_ = base::now();
    steps_since_memory_ = 0;
    barriers_seen_ = team_.barriers().count;  // votes cast before now are out of date
}

unsigned SaveSchedule::vote() const {
    const base::Time now = base::now();
    return (now - saved_at_ >= interval() ? elapsed_bit : 0) | (save_.is_running() ? busy_bit : 0) |
           (memory_every_.steps == 0 && now - saved_in_memory_at_ >= memory_every_.time ? memory_bit : 0) |
           ((notice_.is_posted() || signal_.has_come()) && now >= may_hurry_from_ ? leaving_bit : 0);
}

SaveSchedule::Due SaveSchedule::what_is_due() {
    if (every_ == base::Duration::zero()) return Due::disk;
    unsigned votes = 0;
    if (team_.size() == 1) {
        votes = vote();
    } else if (const team::Barriers barriers = team_.barriers(); barriers.count != barriers_seen_) {
        barriers_seen_ = barriers.count;
        votes = barriers.votes >> (slot_ * bits_per_vote) & ((1U << bits_per_vote) - 1);
    } else if (--steps_to_poll_ == 0) {
        votes = poll_ranks();
    }
    if ((votes & ~memory_bit) == elapsed_bit || (votes & leaving_bit) != 0) return Due::disk;
    return (votes & memory_bit) != 0 || (memory_every_.steps != 0 && ++steps_since_memory_ >= memory_every_.steps)
               ? Due::memory
               : Due::nothing;
}

unsigned SaveSchedule::poll_ranks() {
    // Bounded, so that a checkpoint is not long overdue when the steps suddenly get slow.
    constexpr std::int64_t longest_stride = 4096;
    const base::Duration shortest = memory_every_.steps == 0 ? std::min(interval(), memory_every_.time) : interval();
    const base::Duration wanted_gap = std::min<base::Duration>(shortest / 8, std::chrono::seconds(1));
    const base::Duration step_time = std::max((base::now() - polled_at_) / stride_, base::Duration(1));
    const auto proposed =
        std::clamp<std::int64_t>(wanted_gap / step_time, 1, std::min<std::int64_t>(2L * stride_, longest_stride));

    unsigned votes = 0;
    stride_ = longest_stride;
    const schemas::StepBallot own{vote(), static_cast<std::uint32_t>(proposed)};
    for (const schemas::StepBallot& ballot : team_.exchange("ckpt_step", own)) {
        votes |= ballot.votes;
        stride_ = std::min(stride_, ballot.stride);
    }
    steps_to_poll_ = stride_;
    polled_at_ = base::now();
    return votes;
}

}  // namespace ckpt::context
