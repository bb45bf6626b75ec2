// What comes before and after the TOML parser, for files that people type. Private to config_file.cpp.
#pragma once

#include <string>
#include <string_view>

namespace ckpt::base {

// The same lines without their comments, which may be in any code page, and with plain spaces outside strings.
std::string tidy_toml(std::string_view text);

// How to mend a tidied line that the parser has refused. Empty if its mistake is none of the usual ones.
std::string advice_for_toml(std::string_view line);

}  // namespace ckpt::base
