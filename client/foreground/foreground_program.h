// A program that runs as if this process were not in front of it: with its streams, descriptors and terminal.
#pragma once

#include <list>

#include "common/base/os/child_process.h"
#include "common/base/os/event_loop.h"

namespace ckpt::foreground {

bool asks_to_end(int signal);

// The program is killed if this process dies. So is its whole process group, unless it has to share ours in order to
// read the terminal.
class ForegroundProgram {
public:
    // `on_exit` is called once, on the loop. What the program has left running is killed only afterwards, by wait().
    ForegroundProgram(base::EventLoop& loop, base::ProcessSpec command, base::Task on_exit);

    bool has_exited() const { return running_ == 0; }
    bool is_stopped() const { return process_.is_stopped(); }
    base::ExitStatus wait();
    void kill();

    // Forwards a signal, unless the terminal has sent it to the program too. A script that has no handler for the
    // signal is bypassed for the processes below it that have one. If the signal asks the program to end, the script is
    // killed and those processes succeed it: wait() then returns their status.
    void pass_on(int signal, bool from_terminal);

private:
    struct Successor {
        pid_t pid = 0;
        base::File exit_descriptor{};
    };

    void await_exit(int descriptor);
    void adopt(pid_t pid);

    base::EventLoop& loop_;
    base::Task on_exit_;
    bool shares_terminal_;
    base::ChildProcess process_;
    std::vector<Successor> successors_;
    unsigned running_ = 0;
    std::list<base::Subscription> exits_;
    base::Subscription suspension_;
};

}  // namespace ckpt::foreground
