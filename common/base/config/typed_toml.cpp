#include "common/base/config/typed_toml.h"

#include <fmt/core.h>

#include <algorithm>

#include "common/base/text.h"
#include "common/base/typed_text.h"

namespace ckpt::base {
namespace {

constexpr auto npos = std::string_view::npos;

// Returns the length of the string that the text starts with, quotes included. One that is not closed ends with its
// line.
std::size_t string_length(std::string_view text) {
    const bool is_long = text.starts_with(R"(""")") || text.starts_with("'''");
    const std::string_view quotes = text.substr(0, is_long ? 3 : 1);
    for (std::size_t at = quotes.size(); at < text.size(); ++at) {
        if (text[at] == '\n' && !is_long) return at;
        // A long string may end in quotes of its own.
        if (text.substr(at).starts_with(quotes))
            return is_long ? std::min(text.find_first_not_of(text[0], at), text.size()) : at + 1;
        if (text[at] == '\\' && text[0] == '"') ++at;
    }
    return text.size();
}

bool has_curly_quote(std::string_view line) {
    for (; !line.empty(); line.remove_prefix(1)) {
        if (const auto odd = lookalike_at(line); odd && odd->kind == Lookalike::Kind::quote) return true;
    }
    return false;
}

std::string advice_for_value(std::string_view key, std::string_view value) {
    if (value.empty()) return "the value is missing; give one, or delete the line";
    if (value.starts_with('"') || value.starts_with('\'')) {
        if (value.find(value[0], 1) == npos) return fmt::format("the closing {} is missing", value[0]);
        if (string_length(value) < value.size()) return "nothing but a # comment may follow the closing quote";
        return value.find('\\') != npos ? "in double quotes, write each backslash twice" : "";
    }
    if (value.starts_with('[')) return R"(write a list like ["one", "two"])";

    const std::string word = lower_case(value);
    if (word == "true" || word == "yes" || word == "on") return fmt::format("write {} = true", key);
    if (word == "false" || word == "no" || word == "off") return fmt::format("write {} = false", key);
    if (value.find_first_not_of("0123456789,") == npos)
        return "a number has no commas or leading zeros; write it like 0.5 or 1000";
    constexpr std::size_t shorter_than_a_secret = 48;
    return fmt::format("the value needs quotes; write {} = \"{}\"", key,
                       value.size() < shorter_than_a_secret ? printable(value) : "...");
}

}  // namespace

std::string tidy_toml(std::string_view text) {
    std::string tidied;
    for (std::size_t length = 0; !text.empty(); text.remove_prefix(length)) {
        if (text[0] == '#') {
            length = std::min(text.find('\n'), text.size());
        } else if (const auto odd = lookalike_at(text); odd && odd->is_blank()) {
            length = odd->bytes.size();
            tidied += odd->plain();
        } else {
            length = text[0] == '"' || text[0] == '\'' ? string_length(text) : 1;
            tidied += text.substr(0, length);
        }
    }
    return tidied;
}

std::string advice_for_toml(std::string_view line) {
    line = trim(line);
    if (has_curly_quote(line)) return R"(this line has curly quotes; type straight ones, like "this")";
    if (line.starts_with(';') || line.starts_with("//")) return "a comment starts with #";
    if (line.starts_with("```")) return "this is the fence of a block of code, copied with it; delete the line";
    if (line.starts_with('[')) return "write a section's name like [node], on a line of its own";

    const std::size_t key_end = lower_case(line).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-.");
    if (key_end == 0 || line.empty()) return "";
    const std::string_view rest = key_end == npos ? "" : trim(line.substr(key_end));
    if (!rest.starts_with('=')) return R"(write a setting like name = "value", with no space in the name)";
    return advice_for_value(line.substr(0, key_end), trim(rest.substr(1)));
}

}  // namespace ckpt::base
