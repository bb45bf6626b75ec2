// Which file systems are on another machine, and which on this one. Some, such as FUSE, can be either.
#pragma once

#include "common/base/os/file.h"

namespace ckpt::base {

// Returns a name for messages, such as "NFS", or null for any other kind. `type` is the f_type of statfs(2).
const char* network_file_system(unsigned long type);
// The same for the one that holds the path, or that would hold it if it does not exist yet.
const char* network_file_system_at(const Path& path);

// Whether the path is on a kind of file system that no other machine can see. True if it cannot be examined.
bool is_on_local_file_system(const Path& path);

}  // namespace ckpt::base
