// Markup, kept apart from text by its type: whatever else goes into it is escaped.
#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>
#include <type_traits>

namespace ckpt::monitor::page {

struct Html {
    std::string markup{};

    Html& operator+=(const Html& more) {
        markup += more.markup;
        return *this;
    }
};

// Escapes text for use in an element or a quoted attribute. Control characters and stray bytes become \xNN, as on a
// terminal.
std::string escaped(std::string_view text);

template <typename Value>
auto as_markup(const Value& value) {
    if constexpr (std::is_same_v<Value, Html>) {
        return std::string_view(value.markup);
    } else if constexpr (std::is_arithmetic_v<Value>) {
        return value;
    } else {
        return escaped(value);
    }
}

// Formats markup, and escapes every value that is not Html. The format must be a literal, so no input can become
// markup.
template <typename... Values>
Html html(fmt::format_string<decltype(as_markup(std::declval<Values>()))...> format, const Values&... values) {
    return {fmt::format(format, as_markup(values)...)};
}

// These links are relative, so that they work behind a proxy.
std::string job_url(std::string_view name);
std::string node_url(std::string_view name);

// Formats the time in the manager's time zone, with a format as for strftime.
std::string local_time(std::int64_t unix_ms, const char* format);
// Shows an age such as "3m ago", with the time itself as its tooltip.
Html age(std::int64_t unix_ms, std::int64_t now_ms);

}  // namespace ckpt::monitor::page
