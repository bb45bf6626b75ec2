#include "adr/owner/outside_load.h"

#include <unistd.h>

#include <algorithm>
#include <sstream>
#include <utility>

#include "common/base/os/system_files.h"

namespace ckpt::adr::owner {
namespace {

// Niced time counts, because the family's times include it whatever the ranks' priority, and because an owner's niced
// build is still the owner's. Interrupts do not count: many come from the node's own traffic, and cannot be told apart.
std::optional<std::int64_t> read_machine_ticks(const base::Path& proc) {
    std::istringstream words(base::read_attribute(proc / "stat"));
    std::string label;
    std::int64_t user = 0;
    std::int64_t niced = 0;
    std::int64_t system = 0;
    if (!(words >> label >> user >> niced >> system)) return std::nullopt;
    return user + niced + system;
}

bool holds(const std::map<pid_t, base::ProcessStat>& family, pid_t pid, const base::ProcessStat& process) {
    const auto member = family.find(pid);
    return member != family.end() && member->second.start_ticks == process.start_ticks;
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
    std::map<pid_t, base::ProcessStat> newcomers;
    std::unordered_map<pid_t, ino_t> outsiders(outsiders_.size());
    const auto classify = [&](pid_t pid, ino_t inode) {
        outsiders.emplace(pid, inode);
        if (const auto known = outsiders_.find(pid); known != outsiders_.end() && known->second == inode) return;
        const std::optional<base::ProcessStat> process = base::read_process_stat(pid, proc_);
        if (!process) {
            outsiders.erase(pid);
            return;
        }
        // A member stays one when its parent dies and init adopts it.
        (pid == node_ || holds(family_, pid, *process) ? family : newcomers).emplace(pid, *process);
    };
    base::for_each_process(classify, proc_);

    // Ids wrap around, so a child may come before its parent.
    const auto adopt = [&](const auto& entry) {
        return family.contains(entry.second.parent) && family.insert(entry).second;
    };
    while (std::erase_if(newcomers, adopt) > 0) continue;

    for (const auto& [pid, process] : family) outsiders.erase(pid);
    outsiders_ = std::move(outsiders);
    return family;
}

// A member that ends leaves its CPU time to the parent that waits for it, so the family's sum goes on smoothly. If init
// waits for it instead, that time is lost, and its last stretch would pass for the owner's. The sample is then skipped.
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
