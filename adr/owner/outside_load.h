// Measures the CPU time that goes to anything but the node and its descendants.
//
// That is the machine's total, less the time of the node's process tree, called its family here. Reading every process
// at each sample would cost too much, so one outside the family is read only once, to learn that it is outside.
#pragma once

#include <map>
#include <optional>
#include <unordered_map>

#include "common/base/clock.h"
#include "common/base/os/processes.h"

namespace ckpt::adr::owner {

class OutsideLoad {
public:
    OutsideLoad(base::Path proc, pid_t node) : proc_(std::move(proc)), node_(node) {}

    // Returns the mean load since the last call, in cores. Returns nothing the first time, or when it cannot be known.
    std::optional<double> sample(base::Time now);

private:
    using Family = std::map<pid_t, base::ProcessStat>;

    Family find_family();
    std::optional<std::int64_t> family_ticks_until(const Family& family) const;

    base::Path proc_;
    pid_t node_;
    // The processes outside the family, each with the inode of its folder in /proc, which changes when the id is used
    // again.
    std::unordered_map<pid_t, ino_t> outsiders_;
    Family family_;
    std::optional<std::int64_t> machine_ticks_;
    base::Time sampled_;
};

}  // namespace ckpt::adr::owner
