#include "cdrm/topology/availability.h"

#include <ctime>
#include <limits>

namespace ckpt::cdrm {
namespace {

constexpr std::int64_t hour_seconds = 3600;
constexpr std::int64_t day_seconds = 24 * hour_seconds;

unsigned hour_of_week(std::int64_t day, unsigned hour) {
    constexpr std::int64_t thursday = 3;  // as 1 January 1970 was
    return (day + thursday) % 7 * 24 + hour;
}

}  // namespace

std::int64_t local_seconds_now() {
    const std::time_t now = base::unix_ms() / 1000;
    std::tm local{};
    return now + (localtime_r(&now, &local) != nullptr ? local.tm_gmtoff : 0);
}

void Availability::watch(const Node& node, std::int64_t local_seconds) {
    if (node.awaited || node.report.boot.empty() || local_seconds < 0) return;
    const std::int64_t sample = local_seconds / sample_seconds;
    LastSeen& last = last_seen_[node.name];
    if (last.sample == sample) return;
    const std::int64_t since_idle = sample - last.idle_sample;
    const bool was_idle_lately = last.idle_sample >= 0 && since_idle > 0 && since_idle <= hour_seconds / sample_seconds;
    const bool was_idle = was_idle_lately && last.idle_sample == last.sample;
    const bool is_idle = node.state == schemas::NodeState::idle;
    last = {sample, is_idle ? sample : last.idle_sample};

    const std::int64_t day = local_seconds / day_seconds;
    if (!days_.contains(day)) make_room_for(day);
    HourRecord& hour = days_[day][node.name][local_seconds % day_seconds / hour_seconds];
    // An hour comes twice when the clocks go back, which would overflow its counters.
    if (hour.watched == std::numeric_limits<std::uint8_t>::max()) return;
    ++hour.watched;
    hour.online += node.is_online() ? 1 : 0;
    hour.idle += is_idle ? 1 : 0;
    hour.stranded += was_idle_lately && (!node.is_online() || node.report.refuses_reads) ? 1 : 0;
    hour.departures += was_idle && !is_idle ? 1 : 0;
    changes_.insert(day);
}

// Limits the number of days and not their age, so that a clock which is wrong for a while costs one day of history and
// not all of it.
void Availability::make_room_for(std::int64_t day) {
    while (days_.size() >= most_days) {
        const std::int64_t first = days_.begin()->first;
        const std::int64_t last = days_.rbegin()->first;
        days_.erase(day - first >= last - day ? first : last);
    }
}

IdleByHour Availability::idle_by_hour(const std::string& node) const {
    IdleByHour idle{};
    std::array<unsigned, hours_per_week> watched{};
    for (const auto& [day, nodes] : days_) {
        const auto record = nodes.find(node);
        if (record == nodes.end()) continue;
        for (unsigned hour = 0; hour < 24; ++hour) {
            idle[hour_of_week(day, hour)] += record->second[hour].idle;
            watched[hour_of_week(day, hour)] += record->second[hour].watched;
        }
    }
    for (unsigned hour = 0; hour < hours_per_week; ++hour)
        idle[hour] = watched[hour] > 0 ? idle[hour] / watched[hour] : -1;
    return idle;
}

}  // namespace ckpt::cdrm
