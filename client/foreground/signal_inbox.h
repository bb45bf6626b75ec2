// The signals that a user or a scheduler means for the program that this process stands in front of.
#pragma once

#include <functional>

#include "common/base/os/event_loop.h"

namespace ckpt::foreground {

// A process may have only one. Once it is destroyed, those signals are ignored.
class SignalInbox {
public:
    // `from_terminal` means that the whole process group has had the signal, so it may not need forwarding.
    using Handler = std::function<void(int number, bool from_terminal)>;

    SignalInbox(base::EventLoop& loop, Handler handler);

    // Calls the handler for those that have come, without waiting for the loop.
    void drain() const;

private:
    Handler handler_;
    base::Subscription readable_;
};

}  // namespace ckpt::foreground
