#include "client/foreground/signal_targets.h"

#include <gmock/gmock.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "common/base/clock.h"
#include "common/base/error.h"
#include "common/base/os/child_process.h"
#include "tests/support/sanitizers.h"

namespace ckpt::foreground {
namespace {

using namespace std::chrono_literals;

// Whether a process counts as a handler if it is asked just after it has blocked what bash does around a fork.
bool is_handler_if_it_then(void (*go_on)()) {
    const base::Pipe blocked = base::make_pipe();
    const pid_t pid = ::fork();
    if (pid < 0) base::fail_errno("fork");
    if (pid == 0) {
        sigset_t some;
        ::sigemptyset(&some);
        for (const int signal : {SIGINT, SIGTERM, SIGCHLD}) ::sigaddset(&some, signal);
        ::sigprocmask(SIG_BLOCK, &some, nullptr);
        blocked.write_end.write(base::bytes_of("!"));
        go_on();
        while (true) ::pause();
    }
    char word = 0;
    EXPECT_EQ(::read(blocked.read_end.descriptor(), &word, 1), 1);
    const SignalTargets found = find_signal_targets(pid, SIGTERM);
    ::kill(pid, SIGKILL);
    ::waitpid(pid, nullptr, 0);
    return !found.handlers.empty();
}

TEST(SignalTargets, DoNotIncludeAShellThatBlocksSignalsWhileItForks) {
    if (tests::under_tsan) GTEST_SKIP() << "TSan gives the child a second thread, which no shell has";
    EXPECT_FALSE(is_handler_if_it_then([] {
        for (const base::Time end = base::now() + 10ms; base::now() < end;) continue;
        sigset_t none;
        ::sigemptyset(&none);
        ::sigprocmask(SIG_SETMASK, &none, nullptr);
    }));
}

TEST(SignalTargets, IncludeAProgramThatKeepsThemBlockedAsleepOrAtWork) {
    EXPECT_TRUE(is_handler_if_it_then([] {}));
    EXPECT_TRUE(is_handler_if_it_then([] {
        while (true) ::sched_yield();
    }));
}

}  // namespace
}  // namespace ckpt::foreground
