#include "adr/owner/policy.h"

#include <algorithm>
#include <utility>

namespace ckpt::adr::owner {

Verdict Policy::decide(const Readings& readings, base::Time now) {
    if (std::exchange(desktop_was_in_use_, readings.desktop_in_use) || readings.desktop_in_use) desktop_input_ = now;
    desktop_input_ = std::max(desktop_input_, readings.desktop_input);
    if (readings.outside_load) follow_load(*readings.outside_load, now);

    const std::string why = reason(readings, now);
    return {.busy = !why.empty(), .reason = why, .going_to_sleep = readings.going_to_sleep};
}

void Policy::follow_load(double load, base::Time now) {
    const bool high = load >= limits_.busy_load;
    const bool low = load <= limits_.idle_load && !high;
    // The load normally has to hold for a while, so that a spike does not evict ranks. A node that has just started has
    // none, so its first sample counts at once.
    if (!loaded_) loaded_ = high;

    // A load between the thresholds neither starts the wait nor ends it, so a build's brief dips do not hide it.
    if (*loaded_ ? high : low) load_crossed_.reset();
    if (!(*loaded_ ? low : high)) return;
    if (!load_crossed_) load_crossed_ = now;
    if (now - *load_crossed_ < limits_.load_time) return;
    loaded_ = high;
    load_crossed_.reset();
}

bool Policy::is_recent(std::optional<base::Time> input, base::Time now) const {
    return input && std::max(now - *input, base::Duration::zero()) < limits_.idle_after;
}

// The causes are tried in a fixed order, so that the reason does not flap while two of them hold.
std::string Policy::reason(const Readings& readings, base::Time now) const {
    if (readings.going_to_sleep) return "going to sleep";
    if (readings.paused) return "paused by its owner";
    if (readings.outside_hours) return "outside its hours";
    if (readings.on_battery) return "on battery";
    if (is_recent(desktop_input_, now)) return "desktop in use";
    if (is_recent(readings.terminal_input, now)) return "terminal in use";
    if (loaded_.value_or(false)) return "other programs running";
    return readings.objection;
}

}  // namespace ckpt::adr::owner
