#pragma once

#include <string>

namespace cg {

// A file's text however it was saved: with no byte-order mark, with lines that end in \n, and narrowed from UTF-16
// (where what is not ASCII becomes '?'). Throws std::runtime_error.
std::string read_text_file(const std::string& path);

}  // namespace cg
