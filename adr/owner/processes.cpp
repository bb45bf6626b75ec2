#include "adr/owner/processes.h"

#include <array>
#include <sstream>

#include "adr/owner/system_files.h"

namespace ckpt::adr::owner {

std::optional<Process> read_process(const base::Path& proc, pid_t pid) {
    const std::string line = read_attribute(proc / std::to_string(pid) / "stat");
    // The name, in parentheses, may hold any character.
    const std::size_t name_end = line.rfind(')');
    if (name_end == line.npos) return std::nullopt;
    std::istringstream words(line.substr(name_end + 1));
    char state = 0;
    words >> state;
    std::array<std::int64_t, 23> field{};  // numbered as in proc(5)
    for (std::size_t i = 4; i < field.size(); ++i) words >> field[i];
    if (!words) return std::nullopt;
    return Process{.parent = static_cast<pid_t>(field[4]),
                   .own_ticks = field[14] + field[15],
                   .reaped_ticks = field[16] + field[17],
                   .started = field[22]};
}

bool descends_from(const base::Path& proc, pid_t pid, pid_t ancestor) {
    // Bounded, since ids that are used again during the walk could close a circle.
    for (int depth = 0; depth < 4096; ++depth) {
        const std::optional<Process> process = read_process(proc, pid);
        if (!process) return false;
        if (process->parent == ancestor) return true;
        pid = process->parent;
    }
    return false;
}

}  // namespace ckpt::adr::owner
