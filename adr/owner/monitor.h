// Tells a node whether its owner needs the machine.
#pragma once

#include <functional>
#include <memory>

#include "adr/owner/config.h"
#include "adr/owner/policy.h"
#include "common/base/os/event_loop.h"

namespace ckpt::adr::owner {

// The loop's thread must last as long as the monitor, since the admin's command is started from it.
class Monitor {
public:
    // `state_folder` is the node's data folder, where a pause is remembered across restarts.
    // `on_change` runs on the loop after each change of the verdict, and never from the constructor: the first
    // verdict may be busy already. Throws when a socket that the config names cannot be made.
    Monitor(base::EventLoop& loop, Config config, const base::Path& state_folder, std::function<void()> on_change);
    ~Monitor();

    const Verdict& verdict() const;

    // Applies every setting but the socket and the ranks' users. The verdict changes only if the new rules give
    // another, and then `on_change` runs at once.
    void reconfigure(Config config);

    // Lets a machine that is going to sleep do so; logind waits only a few seconds for this. Otherwise does nothing.
    // `on_change` may call it.
    void let_sleep();

private:
    class State;
    std::unique_ptr<State> state_;
};

}  // namespace ckpt::adr::owner
