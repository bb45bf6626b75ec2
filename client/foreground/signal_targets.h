// Finds who should get a signal that is meant for a program, when that may be only a script around the real one.
#pragma once

#include <sys/types.h>

#include <vector>

namespace ckpt::foreground {

struct SignalTargets {
    std::vector<pid_t> handlers{};  // the topmost processes that have a handler for the signal
    std::vector<pid_t> wrappers{};  // the processes above those, which would die of it and pass nothing on
};

// Searches `program` and its descendants. Both lists are empty if none of them handles the signal.
SignalTargets find_signal_targets(pid_t program, int signal);

}  // namespace ckpt::foreground
