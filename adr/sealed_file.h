// The one kind of file in a node's data folder: a body, then a record that describes it, then a footer that finds
// and checks the record. The body comes first so that it can be written before its hashes are known.
#pragma once

#include <string>

#include "common/base/os/disk.h"

namespace ckpt::adr {

// Appends the record and the footer after `body_bytes`, and returns the file's size.
std::uint64_t seal(base::DiskFile& file, std::uint64_t body_bytes, const std::string& record);

struct Seal {
    std::uint64_t body_bytes = 0;
    std::string record;
};

// Throws Code::damaged.
Seal read_seal(base::DiskFile& file);

}  // namespace ckpt::adr
