// What comes before and after the TOML parser, for files that people type. Private to config_file.cpp.
#pragma once

#include <string>
#include <string_view>

namespace ckpt::base {

// Returns the same lines without their comments, which may be in any code page, and with plain spaces outside strings.
std::string tidy_toml(std::string_view text);

// Says how to mend a tidied line that the parser has refused. Returns "" if its mistake is none of the usual ones.
std::string advice_for_toml(std::string_view line);

}  // namespace ckpt::base
