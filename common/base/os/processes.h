// This machine's processes, as /proc shows them.
//
// A process may end, or be hidden from this user, at any moment. That is no error: it is simply left out. Where a
// function takes `proc`, tests pass a folder of their own.
#pragma once

#include <sys/types.h>

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "common/base/os/file.h"

namespace ckpt::base {

struct ProcessStat {
    pid_t parent = 0;
    pid_t group = 0;
    std::int64_t own_ticks = 0;     // its CPU time
    std::int64_t reaped_ticks = 0;  // the CPU time of the children that it has waited for, and of theirs
    std::int64_t start_ticks = 0;   // when it started, which tells it from a later process with the same id
    std::uint64_t resident_bytes = 0;
};

// Returns nothing for a process that has gone or is hidden.
std::optional<ProcessStat> read_process_stat(pid_t pid, const Path& proc = "/proc");

// Visits each process without reading it. The inode, that of its folder, changes when an id is used again.
void for_each_process(const std::function<void(pid_t pid, ino_t inode)>& visit, const Path& proc = "/proc");

// No process descends from itself.
bool descends_from(pid_t pid, pid_t ancestor, const Path& proc = "/proc");

// These two read only the processes that they return, so they cost little on a machine that runs thousands.
std::vector<pid_t> children_of(pid_t parent);
std::set<pid_t> descendants_of(pid_t ancestor);

// In both masks, signal N is bit N - 1. A process that has gone has the defaults.
struct SignalState {
    std::uint64_t caught = 0;
    std::uint64_t blocked = 0;
    char state = 'X';  // as in proc(5): R is running, and D is in an uninterruptible wait
    unsigned threads = 0;
};

SignalState read_signal_state(pid_t pid);

// A snapshot of every process, for questions that involve process groups as well as parents.
class ProcessTable {
public:
    // Throws when /proc cannot be listed, so that an empty family always means that its processes are gone.
    explicit ProcessTable(const Path& proc = "/proc");

    // The descendants of `head` and the members of the group that it leads, with theirs in turn, but not `head` itself.
    std::set<pid_t> family_of(pid_t head) const;

    // The memory that this family occupies. Unlike address space, it leaves out what programs reserve and never touch.
    std::uint64_t resident_bytes_of(pid_t head) const;

private:
    std::multimap<pid_t, pid_t> members_;  // each process is listed under its parent, and under its group
    std::map<pid_t, std::uint64_t> resident_bytes_;
};

}  // namespace ckpt::base
