// Runs the admin's command again and again, without ever waiting for it.
#pragma once

#include <optional>
#include <string>

#include "adr/owner/config.h"
#include "common/base/os/child_process.h"
#include "common/base/os/event_loop.h"

namespace ckpt::adr::owner {

class CommandProbe {
public:
    // `on_answer` runs on the loop after each run. On a node that is starting, the probe objects until its first run
    // has ended. On a running node it does not, or merely adding a command to the config would evict the ranks.
    CommandProbe(base::EventLoop& loop, Command command, base::Task on_answer, bool node_is_starting);

    // The last answer stands until the next, which is asked for at once unless a run is under way.
    void change(Command command);

    // Why the command says that the machine is busy. It is empty only when the last run exited with 0, so a command
    // that is broken or has yet to answer keeps the machine for its owner.
    const std::string& objection() const { return objection_; }

private:
    struct Run {
        base::File output;
        std::optional<base::ChildProcess> process;
        std::string text;
        bool timed_out = false;
        base::Subscription on_output;
        base::Subscription on_exit;
        base::Subscription on_timeout;
    };

    void start();
    void launch();
    void read_output();
    void finish();
    void answer(std::string objection);

    base::EventLoop& loop_;
    Command command_;
    base::Task on_answer_;
    std::string objection_;
    std::unique_ptr<Run> run_;
    base::Subscription next_run_;
};

}  // namespace ckpt::adr::owner
