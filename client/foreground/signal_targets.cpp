#include "client/foreground/signal_targets.h"

#include <chrono>
#include <csignal>
#include <thread>

#include "common/base/os/processes.h"

namespace ckpt::foreground {
namespace {

constexpr std::uint64_t bit_of(int signal) {
    return std::uint64_t{1} << (signal - 1);
}

// From before a fork until it next runs, bash blocks these signals, and dash blocks all of them.
bool may_be_forking(const base::SignalState& process) {
    constexpr std::uint64_t around_a_fork = bit_of(SIGINT) | bit_of(SIGTERM) | bit_of(SIGCHLD);
    return (process.blocked & around_a_fork) == around_a_fork && process.threads == 1 &&
           (process.state == 'R' || process.state == 'D');
}

// A process that keeps a signal blocked is most likely waiting for it, so that counts as handling it. A shell in the
// middle of a fork would look the same, so it is looked at again until the fork is over.
bool handles(pid_t pid, int signal) {
    for (int looks_left = 500;; --looks_left) {
        const base::SignalState now = base::read_signal_state(pid);
        if ((now.caught & bit_of(signal)) != 0) return true;
        if (!may_be_forking(now) || looks_left == 0) return (now.blocked & bit_of(signal)) != 0;
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
}

void search(pid_t pid, int signal, SignalTargets& found) {
    if (handles(pid, signal)) return found.handlers.push_back(pid);
    const std::size_t before = found.handlers.size();
    for (const pid_t child : base::children_of(pid)) search(child, signal, found);
    if (found.handlers.size() > before) found.wrappers.push_back(pid);
}

}  // namespace

SignalTargets find_signal_targets(pid_t program, int signal) {
    SignalTargets found;
    search(program, signal, found);
    return found;
}

}  // namespace ckpt::foreground
