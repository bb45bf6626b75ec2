#pragma once

#include <string>

#include "common/base/os/file.h"

namespace ckpt::base {

// Reads a file that someone typed, which may have been saved as UTF-16, with or without a byte-order mark. Returns it
// as UTF-8, with no mark and with "\n" ending every line. Throws Code::invalid.
std::string read_typed_file(const Path& path);

}  // namespace ckpt::base
