// The names that members get when they join.
#pragma once

#include <string>
#include <string_view>

namespace ckpt::base {

// 1 to 64 ASCII letters, digits and . _ - @, starting with a letter or a digit. Throws Code::invalid.
std::string checked_member_name(std::string_view name);

// The nearest such name, to a host's or a login's.
std::string member_name_like(std::string_view text);

}  // namespace ckpt::base
