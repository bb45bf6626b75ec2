// This process's way through a job: before bsp_begin, in the parallel part, after bsp_end, and at exit.
#pragma once

#include <functional>
#include <optional>
#include <string_view>

#include "common/base/clock.h"
#include "libckpt/bsp/peers.h"
#include "libckpt/bsp/superstep.h"
#include "libckpt/team/team.h"

namespace ckpt::bsp {

// Misuse throws Code::invalid.
class Process {
public:
    // The only one, which is never destroyed. Throws when the launcher's variables are damaged.
    static Process& instance();

    // Each of these three returns only on the processes that go on; the others exit with status 0.
    void init(void (*parallel_part)());
    void begin(std::int64_t most_processes);
    void end();

    void sync();

    bool is_parallel() const { return superstep_.has_value(); }
    // Throws outside the parallel part.
    Superstep& superstep();

    Peers& peers() { return peers_; }
    team::Hooks& hooks() { return hooks_; }
    const team::Barriers& barriers() const { return barriers_; }
    base::Duration elapsed() const { return base::now() - started_; }

    // Stops the job for good, with a message that names the call and this process.
    [[noreturn]] static void stop_in(std::string_view call, std::string_view reason);

    // Lets the other ranks go, when the program ends well outside the parallel part.
    void leave_at_exit();

private:
    Process();
    void stream_output() const;
    unsigned agree_on_size(unsigned wanted);
    [[noreturn]] void leave_and_exit();

    std::optional<launch::RankEnvironment> launch_;
    Peers peers_;
    std::optional<Superstep> superstep_;
    team::Hooks hooks_;
    team::Barriers barriers_;
    base::Time started_ = base::now();
    bool has_called_init_ = false;
    bool has_begun_ = false;
};

}  // namespace ckpt::bsp
