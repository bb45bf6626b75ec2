#include "common/base/units.h"

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>

#include "common/base/bytes.h"
#include "common/base/error.h"
#include "common/base/text.h"

namespace ckpt::base {
namespace {

using UnitTable = std::map<std::string, double, std::less<>>;

std::string_view take_while(std::string_view& text, std::string_view characters) {
    const std::string_view taken = text.substr(0, text.find_first_not_of(characters));
    text = trim(text.substr(taken.size()));
    return taken;
}

// Removes one "<number><unit>" from the front of `text`.
std::optional<double> take_quantity(std::string_view& text, const UnitTable& units) {
    const std::string_view digits = take_while(text, "0123456789.");
    const auto unit = units.find(take_while(text, "abcdefghijklmnopqrstuvwxyz"));
    double number = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), number);
    if (error != std::errc() || end != digits.end() || unit == units.end()) return std::nullopt;
    return number * unit->second;
}

}  // namespace

std::uint64_t parse_count(std::string_view text, std::uint64_t least, std::uint64_t most) {
    text = trim(text);
    std::uint64_t value = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    if (error != std::errc() || end != text.end() || value < least || value > most) {
        fail(Code::invalid, "{} is not a whole number from {} to {}", quote(text), least, most);
    }
    return value;
}

std::uint64_t parse_size(std::string_view text) {
    static const UnitTable units = {{"", 1},      {"b", 1},    {"k", 1e3},   {"kb", 1e3},       {"kib", KiB},
                                    {"m", 1e6},   {"mb", 1e6}, {"mib", MiB}, {"g", 1e9},        {"gb", 1e9},
                                    {"gib", GiB}, {"t", 1e12}, {"tb", 1e12}, {"tib", GiB * KiB}};
    const std::string lowered = lower_case(trim(text));
    std::string_view rest = lowered;
    const auto bytes = take_quantity(rest, units);
    if (!bytes || !rest.empty() || *bytes > 9e18) {
        fail(Code::invalid, "{} is not a size; write it like 500M or 20GiB", quote(text));
    }
    return static_cast<std::uint64_t>(*bytes);
}

std::uint64_t parse_rate(std::string_view text) {
    text = trim(text);
    return parse_size(text.ends_with("/s") || text.ends_with("/S") ? text.substr(0, text.size() - 2) : text);
}

Duration parse_duration(std::string_view text) {
    static const UnitTable units = {{"", 1},   {"ms", 1e-3}, {"s", 1},    {"sec", 1},
                                    {"m", 60}, {"min", 60},  {"h", 3600}, {"d", 86400}};
    constexpr double century_seconds = 100 * 365 * 86400.0;
    const std::string lowered = lower_case(trim(text));
    std::string_view rest = lowered;
    double seconds = 0;
    // In "1h30" the unit of the 30 would be a guess.
    const bool bare_tail = !rest.empty() && rest.back() <= '9' && rest.find_first_not_of("0123456789.") != rest.npos;
    do {
        const auto part = take_quantity(rest, units);
        if (!part || bare_tail || seconds + *part > century_seconds) {
            fail(Code::invalid, "{} is not a time; write it like 500ms, 90s, 5m or 2h", quote(text));
        }
        seconds += *part;
    } while (!rest.empty());
    return std::chrono::round<Duration>(std::chrono::duration<double>(seconds));
}

std::string format_size(std::uint64_t bytes) {
    if (bytes < KiB) return fmt::format("{} B", bytes);
    auto value = static_cast<double>(bytes);
    for (const char* unit : {"KiB", "MiB", "GiB", "TiB"}) {
        value /= 1024;
        if (value < 1024) return fmt::format("{:.1f} {}", value, unit);
    }
    return fmt::format("{:.1f} PiB", value / 1024);
}

std::string format_duration(Duration duration) {
    const std::int64_t ms = std::max<std::int64_t>(to_ms(duration), 0);
    const std::int64_t seconds = ms / 1000;
    if (seconds == 0) return fmt::format("{}ms", ms);
    if (seconds < 60) return fmt::format("{:.3g}s", static_cast<double>(ms - ms % 100) / 1000);
    if (seconds < 3600) return fmt::format("{}m{:02}s", seconds / 60, seconds % 60);
    if (seconds < 86400) return fmt::format("{}h{:02}m", seconds / 3600, seconds / 60 % 60);
    return fmt::format("{}d{:02}h", seconds / 86400, seconds / 3600 % 24);
}

}  // namespace ckpt::base
