// Reading /proc, /sys and /dev, where an entry may vanish or be hidden at any moment and that is no error.
#pragma once

#include <sys/types.h>

#include <functional>
#include <string>
#include <string_view>

#include "common/base/os/file.h"

namespace ckpt::base {

// Returns the file's first KiB, trimmed, or "" when it cannot be read.
std::string read_attribute(const Path& file);

// Visits each entry whose name does not start with a dot. A folder that cannot be read counts as empty.
void for_each_entry(const Path& folder, const std::function<void(std::string_view name, ino_t inode)>& visit);

}  // namespace ckpt::base
