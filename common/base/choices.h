// Words that must be one of a list: keys, roles, units, days. Every refusal of one reads the same, and names the
// nearest choice.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ckpt::base {

using Choices = std::vector<std::string>;

// Returns the choice that was probably meant, ignoring letter case, or nothing when the word resembles none. The first
// wins a tie.
std::optional<std::string> nearest_choice(std::string_view word, const Choices& choices);

// Returns text for the end of an error message: "did you mean node? The choices are admin, user and node".
std::string offer_choices(std::string_view word, const Choices& choices);

// The index of the choice that the word is, in any letter case and with any stray spaces. Otherwise throws
// Code::invalid: "'nod' is not a role; did you mean ...", where `kind` is "a role".
std::size_t pick_choice(std::string_view word, std::string_view kind, const Choices& choices);

// Accepts true, yes, on and 1, and their opposites. Throws Code::invalid for anything else.
bool parse_switch(std::string_view text);

// Some settings take either a keyword or a free value, such as "never" or a time. Returns whether the text is the
// keyword, and throws Code::invalid for a misspelling of it.
bool is_keyword(std::string_view text, const std::string& keyword);

}  // namespace ckpt::base
