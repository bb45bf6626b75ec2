// Where the memory level keeps its files: a folder in /dev/shm that only this user can enter.
#pragma once

#include <set>

#include "common/base/os/file.h"

namespace ckpt::launch {

// These take paths that are relative to that folder.

// Makes it, and returns its whole path. Throws Code::denied if someone else has taken the user's folder's name.
base::Path make_shared_memory_folder(const base::Path& name);
// Neither throws. The second frees what is in the folder, but for the names to keep.
void free_shared_memory(const base::Path& name);
void free_shared_memory_in(const base::Path& name, const std::set<std::string>& keep = {});
// Deletes the user's folder itself, if nothing is left in it.
void free_empty_shared_memory();
// Frees what has not been written for a day, which a job left behind when it was killed with no agent to see to it.
void free_stale_shared_memory();

// The name of a node's own folder, from the one that it works in.
base::Path node_memory_name(const base::Path& work_folder);

}  // namespace ckpt::launch
