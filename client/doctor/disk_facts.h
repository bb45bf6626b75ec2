// What can be learnt of a folder and its disk without writing to either.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "common/base/os/file.h"

namespace ckpt::doctor {

struct DiskFacts {
    base::Path folder{};
    std::string error{};  // why it is of no use as a folder; nothing below is set then
    bool exists = false;  // if not, the rest is of the nearest folder above it that does

    unsigned long type = 0;  // as statfs(2) gives it
    bool is_read_only = false;
    bool forbids_programs = false;
    std::uint64_t free_bytes = 0;
    bool has_free_inodes = true;

    unsigned mode = 0;
    bool is_ours = false;  // this user owns it
    bool is_writable = false;
};

DiskFacts look_at_folder(const base::Path& folder);

// Returns the bytes that count against a node's quota, or nothing when this user may not list them.
std::optional<std::uint64_t> stored_bytes_in(const base::Path& data);

}  // namespace ckpt::doctor
