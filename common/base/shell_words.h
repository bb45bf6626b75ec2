#pragma once

#include <string>
#include <vector>

namespace ckpt::base {

// Splits a line into words. Quotes and backslashes work as in a shell, and # starts a comment, but nothing is expanded.
// Throws Code::invalid for an open quote, and for operators such as | that only a shell could carry out.
std::vector<std::string> split_words(const std::string& line);

}  // namespace ckpt::base
