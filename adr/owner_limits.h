// The limits that the machine's owner puts on the node's storage traffic at this moment. Use it on the node's loop.
#pragma once

#include <string>

#include "adr/config.h"
#include "adr/throttle.h"

namespace ckpt::adr {

struct OwnerLimits {
    TrafficLimits traffic{};
    std::string busy_reason{};  // empty while the node is idle
    Throttle throttle{};        // shared by reads, writes and repairs, on any thread

    bool is_busy() const { return !busy_reason.empty(); }
    bool refuses_reads() const { return is_busy() && traffic.busy_bytes_per_second == 0; }

    // The rate that applies now: the lower of the two while the node is busy. 0 is no limit.
    std::uint64_t bytes_per_second() const {
        const bool unlimited = traffic.bytes_per_second == 0;
        const bool busy_is_lower = is_busy() && (unlimited || traffic.busy_bytes_per_second < traffic.bytes_per_second);
        return busy_is_lower ? traffic.busy_bytes_per_second : traffic.bytes_per_second;
    }

    void require_idle() const {
        if (is_busy()) base::fail(base::Code::unavailable, "it is busy: {}", busy_reason);
    }
};

}  // namespace ckpt::adr
