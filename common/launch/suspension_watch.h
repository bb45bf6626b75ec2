// When to give up on a rank that a signal has suspended, since its peers would wait for it for ever.
#pragma once

#include "common/base/clock.h"

namespace ckpt::launch {

// Counts checks rather than time, so that a rank is not blamed when its watcher was suspended with it.
class SuspensionWatch {
public:
    static constexpr std::chrono::milliseconds period{1000};
    static constexpr const char* reason = "it stayed suspended";

    // Call it once a period.
    bool should_kill(bool is_suspended) {
        checks_ = is_suspended ? checks_ + 1 : 0;
        return checks_ >= most_checks;
    }

private:
    static constexpr unsigned most_checks = 8;
    unsigned checks_ = 0;
};

}  // namespace ckpt::launch
