#include "common/base/thread.h"

#include <csignal>

namespace ckpt::base {

std::thread start_thread(std::function<void()> body) {
    // A thread inherits its mask, so blocking here leaves no moment in which the new one could take a signal.
    struct AllBlocked {
        AllBlocked() {
            sigset_t all;
            sigfillset(&all);
            pthread_sigmask(SIG_SETMASK, &all, &previous);
        }
        ~AllBlocked() { pthread_sigmask(SIG_SETMASK, &previous, nullptr); }
        sigset_t previous{};
    } blocked;
    return std::thread(std::move(body));
}

}  // namespace ckpt::base
