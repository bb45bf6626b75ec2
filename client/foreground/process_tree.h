// Processes and their children, as /proc shows them at this moment.
#pragma once

#include <sys/types.h>

#include <set>
#include <vector>

namespace ckpt::foreground {

std::set<pid_t> descendants_of(pid_t ancestor);

// Who should get a signal that is meant for a program which may be only a script around the real one.
struct Addressees {
    std::vector<pid_t> handlers{};  // the topmost processes that have a handler for it
    std::vector<pid_t> wrappers{};  // those above them, which would die of it and pass nothing on
};
Addressees find_addressees(pid_t program, int signal);

}  // namespace ckpt::foreground
