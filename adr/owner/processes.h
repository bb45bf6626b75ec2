// What /proc says about one process.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <optional>

#include "common/base/os/file.h"

namespace ckpt::adr::owner {

struct Process {
    pid_t parent = 0;
    std::int64_t own_ticks = 0;     // of CPU time
    std::int64_t reaped_ticks = 0;  // of the children that it has waited for, and of theirs
    std::int64_t started = 0;       // tells it from a later process with the same id
};

// Nothing when it has gone, or is hidden from this user.
std::optional<Process> read_process(const base::Path& proc, pid_t pid);

// No process descends from itself.
bool descends_from(const base::Path& proc, pid_t pid, pid_t ancestor);

}  // namespace ckpt::adr::owner
