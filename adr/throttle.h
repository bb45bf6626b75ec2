// Spreads transfers out in time so that they keep to a rate. No I/O; safe to use from several threads.
#pragma once

#include <algorithm>
#include <mutex>
#include <optional>

#include "common/base/clock.h"

namespace ckpt::adr {

class Throttle {
public:
    // How long a transfer must wait for its turn, which is then booked. Nothing, and no booking, when that would be
    // longer than `longest`. A rate of 0 is no limit.
    std::optional<base::Duration> book(std::uint64_t bytes, std::uint64_t bytes_per_second, base::Time now,
                                       base::Duration longest = base::Duration::max()) {
        if (bytes_per_second == 0) return base::Duration::zero();
        const std::lock_guard lock(mutex_);
        const base::Time start = std::max(free_from_, now);
        if (start - now > longest) return std::nullopt;
        const std::chrono::duration<double> length(static_cast<double>(bytes) / static_cast<double>(bytes_per_second));
        free_from_ = start + std::chrono::ceil<base::Duration>(length);
        return start - now;
    }

private:
    std::mutex mutex_;
    base::Time free_from_{};
};

}  // namespace ckpt::adr
