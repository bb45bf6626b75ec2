// Puts the simulation in the place of what the product takes from its process: random bytes, the wall clock, the log,
// and SQLite's files. The linker redirects the first three; see CMakeLists.txt. There can be one at a time.
#pragma once

#include <string>

#include "common/base/ids.h"
#include "tests/sim/scheduler.h"

namespace ckpt::sim {

// The wall clock runs fast, so that a short run has office hours and nights.
constexpr Duration day = 120s;

class Surroundings {
public:
    Surroundings(Scheduler& scheduler, bool prints_log);
    ~Surroundings();

    void log(std::string_view line);
    // Of all that was logged, and when. Two runs that differ in any way soon differ in this.
    const base::Digest& trace() const { return trace_; }

    Scheduler& scheduler;
    Duration wall_clock_error{};
    // Asked before each SQLite transaction becomes durable. False rolls it back with an error.
    std::function<bool()> may_commit = [] { return true; };
    std::uint64_t commits = 0;

private:
    bool prints_log_;
    base::Digest trace_;
};

}  // namespace ckpt::sim
