#pragma once

#include <string>

#include "common/base/os/file.h"

namespace ckpt::base {

// A file that someone typed, as UTF-8 with no byte-order mark and with "\n" ending every line. It may have been saved
// as UTF-16, with or without the mark. Throws Code::invalid.
std::string read_typed_file(const Path& path);

}  // namespace ckpt::base
