// Decides whether a machine is its owner's or the grid's. No I/O: readings and the time in, a verdict out.
#pragma once

#include <optional>
#include <string>

#include "adr/owner/config.h"

namespace ckpt::adr::owner {

struct Verdict {
    bool busy = false;
    std::string reason{};         // short, and the same for as long as its cause lasts; empty when idle
    bool going_to_sleep = false;  // implies busy

    bool operator==(const Verdict&) const = default;
};

// The latest from each sensor. One that is off or missing leaves its default, which never makes a machine busy.
struct Readings {
    bool going_to_sleep = false;
    bool paused = false;
    bool outside_hours = false;
    bool on_battery = false;
    bool desktop_in_use = false;
    std::optional<base::Time> desktop_input{};  // the last, of sessions that have since gone idle
    std::optional<base::Time> terminal_input{};
    std::optional<double> outside_load{};
    std::string objection{};  // why the admin's command says that the machine is busy, if it does
};

class Policy {
public:
    explicit Policy(Thresholds limits) : limits_(limits) {}

    void set_limits(Thresholds limits) { limits_ = limits; }

    // Call it at every sample: it remembers how long the load has held, and when the desktop was last in use.
    Verdict decide(const Readings& readings, base::Time now);

private:
    void follow_load(double load, base::Time now);
    bool is_recent(std::optional<base::Time> input, base::Time now) const;
    std::string reason(const Readings& readings, base::Time now) const;

    Thresholds limits_;
    bool desktop_was_in_use_ = false;
    std::optional<base::Time> desktop_input_;
    std::optional<bool> loaded_;
    // since when the load has been beyond the threshold that would flip `loaded_`
    std::optional<base::Time> load_crossed_;
};

}  // namespace ckpt::adr::owner
