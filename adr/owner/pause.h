// The owner's pause, which outlasts a restart of the node and ends on time across a suspend.
#pragma once

#include <optional>

#include "common/base/os/event_loop.h"
#include "common/base/os/file.h"

namespace ckpt::adr::owner {

class Pause {
public:
    // Takes up the pause that `file` remembers, if any. `on_end` runs on the loop when a pause runs out.
    Pause(base::EventLoop& loop, base::Path file, base::Path proc, base::Task on_end);

    bool active() const { return active_; }

    // Each replaces the pause before it. When they throw, the change has been made but will not be remembered.
    void begin(std::optional<base::Duration> length);
    void end();

private:
    void load();
    void set(bool active, std::optional<std::int64_t> end_boot_ms);
    std::string machine_boot() const;

    base::EventLoop& loop_;
    base::Path file_;
    base::Path proc_;
    base::Task on_end_;
    bool active_ = false;
    base::File timer_;
    base::Subscription on_timer_;
};

}  // namespace ckpt::adr::owner
