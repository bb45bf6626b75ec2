#include "adr/owner/weekly_hours.h"

#include <algorithm>
#include <charconv>
#include <optional>

#include "common/base/choices.h"
#include "common/base/error.h"
#include "common/base/text.h"
#include "common/base/typed_text.h"

namespace ckpt::adr::owner {
namespace {

using Days = std::bitset<7>;  // from Sunday, as in std::tm

// The text on each side of the first `separator`, or all of it on both.
std::pair<std::string_view, std::string_view> ends_of(std::string_view text, char separator) {
    const std::size_t at = text.find(separator);
    return {base::trim(text.substr(0, at)), base::trim(at == text.npos ? text : text.substr(at + 1))};
}

base::Choices day_names() {
    return {"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"};
}

std::optional<int> parse_day(std::string_view text) {
    const base::Choices names = day_names();
    for (int day = 0; day < 7; ++day) {
        if (text.size() >= 3 && base::lower_case(names[day]).starts_with(text)) return day;
    }
    return std::nullopt;
}

// About the first word that is no day but resembles one. Empty if there is none.
std::string advice_on_days(std::string_view period) {
    base::Choices names = day_names();
    for (const std::string& name : day_names()) names.push_back(name.substr(0, 3));
    while (!period.empty()) {
        const std::string_view word = period.substr(0, period.find_first_of(" ,-0123456789"));
        const std::optional<std::string> meant = parse_day(word) ? std::nullopt : base::nearest_choice(word, names);
        if (meant) return fmt::format("; for {}, did you mean {}?", base::quote(word), *meant);
        period.remove_prefix(std::min(word.size() + 1, period.size()));
    }
    return "";
}

std::optional<Days> parse_days(std::string_view text) {
    Days days;
    while (!text.empty()) {
        const std::size_t comma = std::min(text.find(','), text.size());
        const auto [from, to] = ends_of(text.substr(0, comma), '-');
        const std::optional<int> first = parse_day(from);
        const std::optional<int> last = parse_day(to);
        if (!first || !last) return std::nullopt;
        for (int day = *first; day != *last; day = (day + 1) % 7) days.set(day);
        days.set(*last);
        text = base::trim(text.substr(std::min(comma + 1, text.size())));
    }
    return days.any() ? days : ~days;
}

std::optional<int> parse_number(std::string_view text, int most) {
    int value = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    if (error != std::errc() || end != text.end() || value < 0 || value > most) return std::nullopt;
    return value;
}

// "7:30" is minute 450.
std::optional<int> parse_minute(std::string_view text) {
    const auto [before, after] = ends_of(text, ':');
    if (text.find(':') == text.npos || after.size() != 2) return std::nullopt;
    const std::optional<int> hour = parse_number(before, 24);
    const std::optional<int> minute = parse_number(after, hour == 24 ? 0 : 59);
    if (!hour || !minute) return std::nullopt;
    return *hour * 60 + *minute;
}

}  // namespace

WeeklyHours::WeeklyHours(const std::vector<std::string>& periods) {
    if (periods.empty()) base::fail(base::Code::invalid, "the list is empty; leave it out to allow every hour");
    for (const std::string& period : periods) {
        if (add(base::typed_word(period))) continue;
        base::fail(base::Code::invalid, R"({} is not a period; write it like "Mon-Fri 19:00-07:00" or "Sat-Sun"{})",
                   base::quote(period), advice_on_days(base::typed_word(period)));
    }
}

bool WeeklyHours::add(std::string_view period) {
    const std::size_t digit = std::min(period.find_first_of("0123456789"), period.size());
    const std::optional<Days> days = parse_days(period.substr(0, digit));
    const auto [from, to] = ends_of(digit < period.size() ? period.substr(digit) : "0:00-24:00", '-');
    const std::optional<int> start = parse_minute(from);
    const std::optional<int> end = parse_minute(to);
    // Equal times could mean nothing or a whole day.
    if (period.empty() || !days || !start || !end || start == end || start == day_minutes) return false;

    const int length = *end - *start + (*end < *start ? day_minutes : 0);
    for (int day = 0; day < 7; ++day) {
        if (!days->test(day)) continue;
        for (int i = 0; i < length; ++i) minutes_.set((day * day_minutes + *start + i) % week_minutes);
    }
    return true;
}

bool WeeklyHours::includes(const std::tm& local_time) const {
    return minutes_.test(local_time.tm_wday * day_minutes + local_time.tm_hour * 60 + local_time.tm_min);
}

}  // namespace ckpt::adr::owner
