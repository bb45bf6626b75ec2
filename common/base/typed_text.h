// What word processors, web pages and other keyboards put in place of plain characters. All text here is UTF-8.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace ckpt::base {

struct Lookalike {
    enum class Kind { space, invisible, quote, dash };

    std::string_view bytes;
    Kind kind;

    bool is_blank() const { return kind == Kind::space || kind == Kind::invisible; }
    // What was most likely meant: a space, nothing, a double quote or "-".
    std::string_view plain() const;
};

// The no-break space, curly quote or the like that the text starts with.
std::optional<Lookalike> lookalike_at(std::string_view text);

// Like trim(), for blanks of every kind.
std::string_view trim_blanks(std::string_view text);

// Turns each run of blanks into one space, so that labels which were typed on different machines compare equal.
std::string with_plain_spaces(std::string_view text);

// A keyword or a quantity, ready to compare: trimmed, in lower case, and with plain spaces and dashes.
std::string typed_word(std::string_view text);

bool is_utf8(std::string_view text);

}  // namespace ckpt::base
