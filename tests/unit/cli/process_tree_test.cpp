#include "cli/foreground/process_tree.h"

#include <gmock/gmock.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "common/base/child_process.h"
#include "common/base/clock.h"
#include "common/base/error.h"

namespace ckpt::cli {
namespace {

using namespace std::chrono_literals;

// Whether a process counts as a handler if it is asked just after it has blocked every signal.
bool is_handler_if_it_then(void (*go_on)()) {
    const base::Pipe blocked = base::make_pipe();
    const pid_t pid = ::fork();
    if (pid < 0) base::fail_errno("fork");
    if (pid == 0) {
        sigset_t all;
        ::sigfillset(&all);
        ::sigprocmask(SIG_BLOCK, &all, nullptr);
        blocked.write_end.write(base::bytes_of("!"));
        go_on();
        while (true) ::pause();
    }
    char word = 0;
    EXPECT_EQ(::read(blocked.read_end.descriptor(), &word, 1), 1);
    const Addressees found = find_addressees(pid, SIGUSR1);
    ::kill(pid, SIGKILL);
    ::waitpid(pid, nullptr, 0);
    return !found.handlers.empty();
}

TEST(Addressees, DoNotIncludeAShellThatBlocksSignalsWhileItForks) {
    EXPECT_FALSE(is_handler_if_it_then([] {
        for (const base::Time end = base::now() + 10ms; base::now() < end;) continue;
        sigset_t none;
        ::sigemptyset(&none);
        ::sigprocmask(SIG_SETMASK, &none, nullptr);
    }));
}

TEST(Addressees, IncludeAProgramThatKeepsThemBlockedAsleepOrAtWork) {
    EXPECT_TRUE(is_handler_if_it_then([] {}));
    EXPECT_TRUE(is_handler_if_it_then([] {
        while (true) ::sched_yield();
    }));
}

}  // namespace
}  // namespace ckpt::cli
