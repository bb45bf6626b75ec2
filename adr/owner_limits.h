// What the node does for the cluster at this moment, given its owner's limits. Belongs to the loop.
#pragma once

#include <string>

#include "adr/config.h"
#include "adr/throttle.h"

namespace ckpt::adr {

struct Hospitality {
    TrafficLimits limits{};
    std::string busy_reason{};  // empty while the node is idle
    Throttle throttle{};        // shared by reads, writes and repairs, on any thread

    bool is_busy() const { return !busy_reason.empty(); }
    bool refuses_reads() const { return is_busy() && limits.busy_bytes_per_second == 0; }

    // 0 is no limit.
    std::uint64_t bytes_per_second() const {
        const bool unlimited = limits.bytes_per_second == 0;
        const bool busy_is_lower = is_busy() && (unlimited || limits.busy_bytes_per_second < limits.bytes_per_second);
        return busy_is_lower ? limits.busy_bytes_per_second : limits.bytes_per_second;
    }

    void require_idle() const {
        if (is_busy()) base::fail(base::Code::unavailable, "it is busy: {}", busy_reason);
    }
};

}  // namespace ckpt::adr
