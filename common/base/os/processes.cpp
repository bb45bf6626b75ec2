#include "common/base/os/processes.h"

#include <unistd.h>

#include <array>
#include <charconv>
#include <fstream>
#include <limits>
#include <sstream>

#include "common/base/error.h"
#include "common/base/os/system_files.h"

namespace ckpt::base {

std::optional<ProcessStat> read_process_stat(pid_t pid, const Path& proc) {
    const std::string line = read_attribute(proc / std::to_string(pid) / "stat");
    // The program's name, in parentheses, may hold any character, so the fields are counted from its end.
    const std::size_t name_end = line.rfind(')');
    if (name_end == line.npos) return std::nullopt;

    std::istringstream words(line.substr(name_end + 1));
    char state = 0;
    words >> state;
    std::array<std::int64_t, 25> field{};  // numbered as in proc(5)
    for (std::size_t i = 4; i <= 22; ++i) words >> field[i];
    if (!words) return std::nullopt;
    words >> field[23] >> field[24];
    return ProcessStat{.parent = static_cast<pid_t>(field[4]),
                       .group = static_cast<pid_t>(field[5]),
                       .own_ticks = field[14] + field[15],
                       .reaped_ticks = field[16] + field[17],
                       .start_ticks = field[22],
                       .resident_bytes = static_cast<std::uint64_t>(field[24] * ::sysconf(_SC_PAGESIZE))};
}

void for_each_process(const std::function<void(pid_t, ino_t)>& visit, const Path& proc) {
    for_each_entry(proc, [&](std::string_view name, ino_t inode) {
        pid_t pid = 0;
        if (std::from_chars(name.begin(), name.end(), pid).ec == std::errc()) visit(pid, inode);
    });
}

bool descends_from(pid_t pid, pid_t ancestor, const Path& proc) {
    // Ids that are used again during the walk could close a circle, so its length is bounded.
    for (int depth = 0; depth < 4096; ++depth) {
        const std::optional<ProcessStat> process = read_process_stat(pid, proc);
        if (!process) return false;
        if (process->parent == ancestor) return true;
        pid = process->parent;
    }
    return false;
}

std::vector<pid_t> children_of(pid_t parent) {
    const Path threads = fmt::format("/proc/{}/task", parent);
    std::vector<pid_t> found;
    for_each_entry(threads, [&](std::string_view thread, ino_t /*inode*/) {
        std::ifstream children(threads / thread / "children");
        for (pid_t child = 0; children >> child;) found.push_back(child);
    });
    return found;
}

std::set<pid_t> descendants_of(pid_t ancestor) {
    std::set<pid_t> found;
    for (const pid_t child : children_of(ancestor)) {
        found.insert(child);
        found.merge(descendants_of(child));
    }
    return found;
}

SignalState read_signal_state(pid_t pid) {
    SignalState found;
    std::ifstream status(fmt::format("/proc/{}/status", pid));
    for (std::string key; status >> key; status.ignore(std::numeric_limits<std::streamsize>::max(), '\n')) {
        if (key == "State:") status >> found.state;
        if (key == "Threads:") status >> std::dec >> found.threads;
        if (key == "SigBlk:") status >> std::hex >> found.blocked;
        if (key == "SigCgt:") status >> std::hex >> found.caught;
    }
    return found;
}

ProcessTable::ProcessTable(const Path& proc) {
    const auto add = [&](pid_t pid, ino_t /*inode*/) {
        const std::optional<ProcessStat> process = read_process_stat(pid, proc);
        if (!process) return;
        members_.emplace(process->parent, pid);
        members_.emplace(process->group, pid);
        resident_bytes_[pid] = process->resident_bytes;
    };
    for_each_process(add, proc);
    if (members_.empty()) fail(Code::failed, "cannot list the processes in {}", proc.native());
}

std::set<pid_t> ProcessTable::family_of(pid_t head) const {
    std::set<pid_t> family;
    if (head <= 0) return family;
    for (std::vector<pid_t> next = {head}; !next.empty();) {
        const auto [first, last] = members_.equal_range(next.back());
        next.pop_back();
        for (auto member = first; member != last; ++member) {
            if (member->second != head && family.insert(member->second).second) next.push_back(member->second);
        }
    }
    return family;
}

std::uint64_t ProcessTable::resident_bytes_of(pid_t head) const {
    std::uint64_t bytes = 0;
    for (const pid_t member : family_of(head)) bytes += resident_bytes_.at(member);
    return bytes;
}

}  // namespace ckpt::base
