#include "common/base/os/thread.h"

#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <csignal>
#include <fstream>

#include "common/base/bytes.h"
#include "common/base/process_limits.h"

namespace ckpt::base {

std::thread start_thread(std::function<void()> body) {
    require_address_space(thread_stack_bytes() + MiB);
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

void use_idle_priority() {
    const sched_param no_priority{};
    ::sched_setscheduler(0, SCHED_IDLE, &no_priority);
    // From ioprio_set(2), since <linux/ioprio.h> does not compile as C++.
    constexpr int one_thread = 1;
    constexpr int idle_class = 3 << 13;
    ::syscall(SYS_ioprio_set, one_thread, 0, idle_class);
}

void yield_to_other_sessions() {
    if (::getsid(0) == ::getpid()) std::ofstream("/proc/self/autogroup") << 19;
}

}  // namespace ckpt::base
