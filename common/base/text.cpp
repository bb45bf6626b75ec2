#include "common/base/text.h"

#include <sys/utsname.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/locale/utf.hpp>
#include <cstdlib>

#include "common/base/error.h"
#include "common/base/limits.h"

namespace ckpt::base {

std::string_view trim(std::string_view text) {
    constexpr std::string_view blanks = " \t\r\n";
    text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
    return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::string_view last_line(std::string_view text) {
    text = trim(text);
    return text.substr(text.rfind('\n') + 1);
}

std::string lower_case(std::string_view text) {
    std::string lowered(text);
    for (char& c : lowered) {
        if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
    }
    return lowered;
}

std::string join(const std::vector<std::string>& items, std::string_view separator) {
    return fmt::to_string(fmt::join(items, separator));
}

std::string counted(std::uint64_t count, std::string_view noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string printable(std::string_view text) {
    namespace utf = boost::locale::utf;
    std::string shown;
    for (const char* at = text.begin(); at != text.end();) {
        const char* next = at;
        const utf::code_point point = utf::utf_traits<char>::decode(next, text.end());
        const bool control = point < 0x20 || (point >= 0x7f && point < 0xa0);
        if (point == utf::illegal || point == utf::incomplete || control) {
            shown += fmt::format("\\x{:02x}", static_cast<unsigned char>(*at++));
        } else {
            shown.append(at, next);
            at = next;
        }
    }
    return shown;
}

std::string quote(std::string_view text) {
    return "'" + printable(text) + "'";
}

std::string shell_word(std::string_view text) {
    constexpr std::string_view plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=:,./@%";
    if (!text.empty() && text.find_first_not_of(plain) == std::string_view::npos) return std::string(text);
    std::string word = "'";
    for (const char c : text) word += c == '\'' ? std::string("'\\''") : std::string(1, c);
    return word + "'";
}

void check_name(std::string_view kind, std::string_view name) {
    if (name.empty() || name.size() > max_name_bytes || name.find('\0') != std::string_view::npos) {
        fail(Code::invalid, "a {} name has 1 to {} bytes, and this one has {}", kind, max_name_bytes, name.size());
    }
}

std::string environment_value(const char* name) {
    const char* value = std::getenv(name);
    return value != nullptr ? value : "";
}

std::string host_name() {
    utsname names{};
    ::uname(&names);
    return names.nodename;
}

}  // namespace ckpt::base
