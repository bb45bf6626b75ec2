// Tells whether any process on this machine has a file open for writing.
#pragma once

#include <optional>
#include <set>

#include "common/base/os/file.h"

namespace ckpt::wrap {

// Make a new one for each look at a folder, since it remembers what it has found.
class Writers {
public:
    // `file` is open for reading only.
    bool has_open(const base::File& file);

    // The fallback for files that take no lease: other users', and those on most network file systems. It misses other
    // users' processes, and a mapping whose descriptor has been closed.
    bool has_descriptor_for(const base::File& file);

private:
    std::optional<std::set<std::pair<dev_t, ino_t>>> written_;
};

}  // namespace ckpt::wrap
