// What systemd-logind knows: whether someone is using a desktop, and when the machine is about to sleep.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "common/base/os/event_loop.h"

namespace ckpt::adr::owner {

struct LogindReport {
    bool going_to_sleep = false;
    bool desktop_in_use = false;                // a graphical session is in front, and neither idle nor locked
    std::optional<base::Time> desktop_input{};  // when the last of the others went idle
};

class Logind {
public:
    virtual ~Logind() = default;

    // The report has its default values while the bus or logind is missing.
    virtual const LogindReport& report() const = 0;
    // Stops delaying the sleep that has been announced, if any.
    virtual void let_sleep() = 0;
};

// Never waits for the bus, and finds it again when it comes back. `on_report` runs on the loop.
// Null in a build without libsystemd.
std::unique_ptr<Logind> watch_logind(base::EventLoop& loop, const std::string& bus_address, base::Task on_report);

}  // namespace ckpt::adr::owner
