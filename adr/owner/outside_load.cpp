#include "adr/owner/outside_load.h"

#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <sstream>
#include <utility>

#include "adr/owner/system_files.h"

namespace ckpt::adr::owner {
namespace {

// Niced time is in, because the family's times include it whatever the ranks' priority, and because an owner's niced
// build is still the owner's. Interrupts are out: many are the node's own traffic, and none can be told apart.
std::optional<std::int64_t> read_machine_ticks(const base::Path& proc) {
    std::istringstream words(read_attribute(proc / "stat"));
    std::string label;
    std::int64_t user = 0;
    std::int64_t niced = 0;
    std::int64_t system = 0;
    if (!(words >> label >> user >> niced >> system)) return std::nullopt;
    return user + niced + system;
}

bool holds(const std::map<pid_t, Process>& family, pid_t pid, const Process& process) {
    const auto member = family.find(pid);
    return member != family.end() && member->second.started == process.started;
}

}  // namespace

std::optional<double> OutsideLoad::sample(base::Time now) {
    Family family = find_family();
    const std::optional<std::int64_t> ours = family_ticks_until(family);
    const std::optional<std::int64_t> before = std::exchange(machine_ticks_, read_machine_ticks(proc_));
    const double seconds = base::to_seconds(now - std::exchange(sampled_, now));
    family_ = std::move(family);
    if (!ours || !before || !machine_ticks_ || seconds <= 0) return std::nullopt;
    const std::int64_t theirs = std::max<std::int64_t>(*machine_ticks_ - *before - *ours, 0);
    return static_cast<double>(theirs) / static_cast<double>(::sysconf(_SC_CLK_TCK)) / seconds;
}

OutsideLoad::Family OutsideLoad::find_family() {
    Family family;
    std::map<pid_t, Process> newcomers;
    std::unordered_map<pid_t, ino_t> strangers(strangers_.size());
    for_each_entry(proc_, [&](std::string_view name, ino_t inode) {
        pid_t pid = 0;
        if (std::from_chars(name.begin(), name.end(), pid).ec != std::errc()) return;
        strangers.emplace(pid, inode);
        if (const auto known = strangers_.find(pid); known != strangers_.end() && known->second == inode) return;
        const std::optional<Process> process = read_process(proc_, pid);
        if (!process) {
            strangers.erase(pid);
            return;
        }
        // A member stays one when its parent dies and init adopts it.
        (pid == node_ || holds(family_, pid, *process) ? family : newcomers).emplace(pid, *process);
    });

    // Ids wrap around, so a child may come before its parent.
    const auto adopt = [&](const auto& entry) {
        return family.contains(entry.second.parent) && family.insert(entry).second;
    };
    while (std::erase_if(newcomers, adopt) > 0) continue;

    for (const auto& [pid, process] : family) strangers.erase(pid);
    strangers_ = std::move(strangers);
    return family;
}

// A member that ends leaves all of its time to the parent that waits for it, so the family's sum goes on smoothly.
// One that init waits for takes its time away, and then its last stretch would pass for the owner's.
std::optional<std::int64_t> OutsideLoad::family_ticks_until(const Family& family) const {
    std::int64_t own = 0;
    std::int64_t reaped = 0;
    for (const auto& [pid, process] : family) {
        own += process.own_ticks;
        reaped += process.reaped_ticks;
    }
    for (const auto& [pid, process] : family_) {
        (holds(family, pid, process) ? own : reaped) -= process.own_ticks;
        reaped -= process.reaped_ticks;
    }
    if (reaped < 0) return std::nullopt;
    return own + reaped;
}

}  // namespace ckpt::adr::owner
