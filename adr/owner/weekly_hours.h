// The hours of the week in which a machine is lent.
#pragma once

#include <bitset>
#include <ctime>
#include <string>
#include <string_view>
#include <vector>

namespace ckpt::adr::owner {

class WeeklyHours {
public:
    // Each period has days, times or both: "Mon-Fri 19:00-07:00", "Sat,Sun", "12:00-13:00". Times that pass
    // midnight belong to the day on which they start. Throws Code::invalid.
    explicit WeeklyHours(const std::vector<std::string>& periods);

    bool includes(const std::tm& local_time) const;

private:
    static constexpr int day_minutes = 24 * 60;
    static constexpr int week_minutes = 7 * day_minutes;

    bool add(std::string_view period);

    std::bitset<week_minutes> minutes_;  // from Sunday 00:00
};

}  // namespace ckpt::adr::owner
