// A rank's running program, whichever user it runs as.
#pragma once

#include <memory>

#include "common/base/os/child_process.h"
#include "common/base/os/event_loop.h"

namespace ckpt::em {

// Destroying it kills the program and everything that the program started.
class RankProgram {
public:
    struct Listener {
        std::function<void(pid_t)> on_start;
        // On the loop, once what the program started has been killed too.
        std::function<void(base::ExitStatus)> on_exit;
    };

    virtual ~RankProgram() = default;

    virtual void send_signal(int number) = 0;
    virtual bool is_stopped() const = 0;
    // The process to pass to base::ProcessTable::family_of(), or 0 while there is none.
    virtual pid_t family_head() const = 0;
};

// Starts the program as a child of this process, and as the same user. Throws when it cannot be started.
std::unique_ptr<RankProgram> start_as_own_user(base::EventLoop& loop, base::ProcessSpec command,
                                               const RankProgram::Listener& listener);

}  // namespace ckpt::em
