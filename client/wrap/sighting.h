// What one look at a wrapped program's folder shows.
#pragma once

#include <map>

#include "client/wrap/selection.h"
#include "schemas/stored.h"

namespace ckpt::wrap {

// Two sightings of a name with equal stamps are of the same content.
struct Stamp {
    schemas::Entry entry{};
    std::uint64_t inode = 0;
    std::int64_t changed_ns = 0;  // by the file system's clock, which no program can set

    bool operator==(const Stamp&) const = default;
};

struct Sighting {
    Stamp stamp{};
    FileRole role = FileRole::restart;
    bool is_open = false;  // for writing
};

// By relative path. It has every folder that is not excluded, since any may hold a file that is stored.
using Sightings = std::map<std::string, Sighting>;

}  // namespace ckpt::wrap
