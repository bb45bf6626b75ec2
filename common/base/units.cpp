#include "common/base/units.h"

#include <algorithm>
#include <charconv>
#include <optional>

#include "common/base/bytes.h"
#include "common/base/choices.h"
#include "common/base/error.h"
#include "common/base/text.h"
#include "common/base/typed_text.h"

namespace ckpt::base {
namespace {

struct Unit {
    const char* name;  // as messages spell it
    double factor;
    Choices other_names;
};
using Units = std::vector<Unit>;

std::string_view take_while(std::string_view& text, std::string_view characters) {
    const std::string_view taken = text.substr(0, text.find_first_not_of(characters));
    text = trim(text.substr(taken.size()));
    return taken;
}

// Removes one "<number><unit>" from the front of `text`. If only the unit is wrong, `advice` becomes the right ones.
std::optional<double> take_quantity(std::string_view& text, const Units& units, std::string& advice) {
    const std::string_view digits = take_while(text, "0123456789.");
    const std::string_view name = take_while(text, "abcdefghijklmnopqrstuvwxyz");
    double number = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), number);
    if (error != std::errc() || end != digits.end()) return std::nullopt;

    Choices names;
    Choices spellings;
    for (const Unit& unit : units) {
        if (name == lower_case(unit.name) || std::ranges::count(unit.other_names, name) > 0)
            return number * unit.factor;
        names.emplace_back(unit.name);
        spellings.emplace_back(unit.name);
        spellings.insert(spellings.end(), unit.other_names.begin(), unit.other_names.end());
    }
    const std::optional<std::string> meant = nearest_choice(name, spellings);
    advice = meant ? fmt::format("did you mean {}{}? The units are {}", digits, *meant, join(names))
                   : "the units are " + join(names);
    return std::nullopt;
}

}  // namespace

std::uint64_t parse_count(std::string_view text, std::uint64_t least, std::uint64_t most) {
    text = trim_blanks(text);
    std::uint64_t value = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    if (error != std::errc() || end != text.end() || value < least || value > most) {
        fail(Code::invalid, "{} is not a whole number from {} to {}", quote(text), least, most);
    }
    return value;
}

std::uint64_t parse_size(std::string_view text) {
    static const Units units = {{"B", 1, {"", "byte", "bytes"}},
                                {"KiB", KiB, {"ki"}},
                                {"MiB", MiB, {"mi"}},
                                {"GiB", GiB, {"gi"}},
                                {"TiB", GiB * KiB, {"ti"}},
                                {"KB", 1e3, {"k", "kilobytes"}},
                                {"MB", 1e6, {"m", "megabytes"}},
                                {"GB", 1e9, {"g", "gigabytes"}},
                                {"TB", 1e12, {"t", "terabytes"}}};
    const std::string word = typed_word(text);
    std::string_view rest = word;
    std::string advice = "write it like 500M, 1.5GB or 20GiB";
    const auto bytes = take_quantity(rest, units, advice);
    if (!bytes || !rest.empty() || *bytes > 9e18) fail(Code::invalid, "{} is not a size; {}", quote(text), advice);
    return static_cast<std::uint64_t>(*bytes);
}

std::uint64_t parse_rate(std::string_view text) {
    const std::string word = typed_word(text);
    const std::size_t slash = word.find('/');
    const bool in_bits = word.ends_with("bps") || word.find("bit") != std::string::npos;
    if (in_bits || (slash != std::string::npos && trim(std::string_view(word).substr(slash + 1)) != "s"))
        fail(Code::invalid, "{} is not a rate; give it in bytes a second, like 50MB/s", quote(text));
    return parse_size(text.substr(0, text.find('/')));
}

Duration parse_duration(std::string_view text) {
    static const Units units = {{"s", 1, {"", "sec", "secs", "second", "seconds"}},
                                {"m", 60, {"min", "mins", "minute", "minutes"}},
                                {"h", 3600, {"hr", "hrs", "hour", "hours"}},
                                {"d", 86400, {"day", "days"}},
                                {"ms", 1e-3, {"msec", "milliseconds"}}};
    constexpr double century_seconds = 100 * 365 * 86400.0;
    const std::string word = typed_word(text);
    std::string_view rest = word;
    std::string advice = "write it like 500ms, 90s, 5m or 2h";
    double seconds = 0;
    // In "1h30" the unit of the 30 would be a guess.
    const bool bare_tail = !rest.empty() && rest.back() <= '9' && rest.find_first_not_of("0123456789.") != rest.npos;
    do {
        const auto part = take_quantity(rest, units, advice);
        if (!part || bare_tail || seconds + *part > century_seconds)
            fail(Code::invalid, "{} is not a time; {}", quote(text), advice);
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
