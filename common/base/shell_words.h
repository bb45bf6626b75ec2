#pragma once

#include <string>
#include <vector>

namespace ckpt::base {

// Quotes and backslashes work as in a shell, and # starts a comment; nothing is expanded. Throws Code::invalid.
std::vector<std::string> split_words(const std::string& line);

}  // namespace ckpt::base
