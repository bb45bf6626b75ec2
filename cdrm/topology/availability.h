// What each node was doing in each hour of the last four weeks. Decisions only: the time comes in.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <utility>

#include "cdrm/topology/node_states.h"

namespace ckpt::cdrm {

constexpr unsigned hours_per_week = 168;

// For each hour of the week, Monday 00:00 first, the share of the time that a node was idle. Negative where the
// manager has never watched it.
using IdleByHour = std::array<double, hours_per_week>;

// Seconds since 1970 by the clock on the manager's wall, since people come and go by that one.
std::int64_t local_seconds_now();

// What one node did in one hour, counted in samples. The catalog stores these bytes in this order.
struct HourRecord {
    std::uint8_t watched = 0;
    std::uint8_t online = 0;
    std::uint8_t idle = 0;
    // Counts the samples at which it served no reads, within an hour of being idle. A recent checkpoint could then have
    // been on it, and out of reach.
    std::uint8_t stranded = 0;
    std::uint8_t departures = 0;  // it was idle at the sample before, and not at this one

    bool operator==(const HourRecord&) const = default;
};
using DayRecord = std::array<HourRecord, 24>;
// The history, by day since 1970 and then by node. Each hour is kept by itself and not summed by week, so that it shows
// which nodes left together.
using AvailabilityDays = std::map<std::int64_t, std::map<std::string, DayRecord>>;

class Availability {
public:
    static constexpr std::int64_t sample_seconds = 15;
    static constexpr std::size_t most_days = 29;

    explicit Availability(AvailabilityDays days = {}) : days_(std::move(days)) {}

    // Call at least once every `sample_seconds`; further calls in that time are ignored. A node that has never
    // reported, or that the manager still awaits, is not watched.
    void watch(const Node& node, std::int64_t local_seconds);

    IdleByHour idle_by_hour(const std::string& node) const;
    const AvailabilityDays& days() const { return days_; }

    // The days that have changed since the last call.
    std::set<std::int64_t> take_changes() { return std::exchange(changes_, {}); }

private:
    struct LastSeen {
        std::int64_t sample = -1;
        std::int64_t idle_sample = -1;
    };

    void make_room_for(std::int64_t day);

    AvailabilityDays days_;
    std::map<std::string, LastSeen> last_seen_;
    std::set<std::int64_t> changes_;
};

}  // namespace ckpt::cdrm
