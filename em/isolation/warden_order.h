// What a node and a warden tell each other. Both are forks of one process, so nothing here has a version.
#pragma once

#include <sys/types.h>

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "common/base/os/child_process.h"

namespace ckpt::em {

// 0 leaves a limit as the node has it.
struct RankLimits {
    std::uint64_t processes = 0;  // and threads, of one job
    std::uint64_t open_files = 0;
    std::uint64_t file_bytes = 0;
};

struct WardenOrder {
    base::Path folder{};  // the user's, which is made if it is missing

    // To run a rank: its home, which is made in that folder and lasts as long as the rank, and its command.
    base::Path home{};
    base::Path program{};
    std::vector<std::string> arguments{};
    std::vector<std::string> variables{};  // NAME=VALUE
    RankLimits limits{};
    bool idle_priority = false;

    // With no program: to empty the folder, and free this name in the user's shared memory.
    base::Path memory{};
};

// The order travels in a file with no name, so that sending it never waits however long the command is.
base::File write_order(const WardenOrder& order);
WardenOrder read_order(const base::File& file);

// The descriptors that a warden is started with.
struct WardenFiles {
    int link = -1;   // a socket: signal numbers in, WardenNews out. When the node closes it, the rank is killed
    int order = -1;  // from write_order()
    int after = -1;  // the warden does nothing until this is readable
    std::array<int, 3> streams{-1, -1, -1};
};

// The whole state, sent whenever it changes.
struct WardenNews {
    pid_t warden = 0;
    pid_t program = 0;
    int is_stopped = 0;
    int has_ended = 0;
    base::ExitStatus status{};
};

}  // namespace ckpt::em
