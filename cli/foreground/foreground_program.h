// A program that runs as if this process were not in front of it: with its streams, descriptors and terminal.
#pragma once

#include "common/base/child_process.h"
#include "common/base/event_loop.h"

namespace ckpt::cli {

// It dies with this process, and so does all that it has started, unless it has a terminal to read.
class ForegroundProgram {
public:
    // `on_exit` is called once, on the loop. What the program has left running is killed only afterwards, by wait().
    ForegroundProgram(base::EventLoop& loop, base::ProcessSpec command, base::Task on_exit);

    base::ChildProcess& process() { return process_; }
    bool has_exited() const { return !exit_; }
    // Unless the program has had it from the terminal too.
    void pass_on(int signal, bool from_terminal);

private:
    bool shares_terminal_;
    base::ChildProcess process_;
    base::Subscription exit_;
};

}  // namespace ckpt::cli
