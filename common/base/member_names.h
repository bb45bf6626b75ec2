// The names that members get when they join.
#pragma once

#include <string>
#include <string_view>

namespace ckpt::base {

// Returns the name if it is 1 to 64 ASCII letters, digits and . _ - @, and starts with a letter or a digit. Otherwise
// throws Code::invalid.
std::string checked_member_name(std::string_view name);

// Turns a host's or a login's name into the nearest valid member name.
std::string member_name_like(std::string_view text);

}  // namespace ckpt::base
