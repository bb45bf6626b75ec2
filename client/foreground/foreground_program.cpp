#include "client/foreground/foreground_program.h"

#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "client/foreground/signal_targets.h"

namespace ckpt::foreground {
namespace {

// Only the foreground process group may read a terminal.
base::ProcessSpec in_foreground(base::ProcessSpec command, bool shares_terminal) {
    std::signal(SIGCHLD, SIG_DFL);  // if it came ignored, the program's status would be lost
    command.input = STDIN_FILENO;
    command.output = STDOUT_FILENO;
    command.errors = STDERR_FILENO;
    command.tie = shares_terminal ? base::Tie::process : base::Tie::group;
    command.inherits_descriptors = true;
    return command;
}

}  // namespace

bool asks_to_end(int signal) {
    return signal == SIGTERM || signal == SIGINT || signal == SIGHUP || signal == SIGQUIT;
}

ForegroundProgram::ForegroundProgram(base::EventLoop& loop, base::ProcessSpec command, base::Task on_exit)
    : loop_(loop),
      on_exit_(std::move(on_exit)),
      shares_terminal_(::isatty(STDIN_FILENO) != 0),
      process_(in_foreground(std::move(command), shares_terminal_)) {
    await_exit(process_.exit_descriptor());
    if (shares_terminal_) return;
    suspension_ = loop_.on_signals({SIGTSTP}, [this](int) {
        const pid_t group = process_.group();
        if (group != 0) ::kill(-group, SIGSTOP);
        std::raise(SIGSTOP);
        if (group != 0) ::kill(-group, SIGCONT);
    });
}

void ForegroundProgram::await_exit(int descriptor) {
    ++running_;
    const auto watch = exits_.emplace(exits_.end());
    *watch = loop_.when_readable(descriptor, [this, watch] {
        ForegroundProgram& self = *this;
        self.exits_.erase(watch);
        if (--self.running_ == 0) self.on_exit_();
    });
}

void ForegroundProgram::adopt(pid_t pid) {
    Successor successor{pid, base::watch_exit_of(pid)};
    if (!successor.exit_descriptor.is_open()) return;
    ::prctl(PR_SET_CHILD_SUBREAPER, 1);  // so that its status comes to us
    await_exit(successors_.emplace_back(std::move(successor)).exit_descriptor.descriptor());
}

void ForegroundProgram::pass_on(int signal, bool from_terminal) {
    if (has_exited() || (from_terminal && shares_terminal_)) return;
    if (!successors_.empty()) {
        for (const Successor& successor : successors_) ::kill(successor.pid, signal);
        return;
    }
    // SIGINT goes to the whole group, as it would from a terminal. A shell catches it only to wait for its command,
    // which it expects to have had the signal too.
    if (signal == SIGINT && !shares_terminal_) return static_cast<void>(::kill(-process_.group(), signal));

    const SignalTargets targets = find_signal_targets(process_.pid(), signal);
    if (targets.wrappers.empty()) return process_.send_signal(signal);
    if (asks_to_end(signal)) {
        for (const pid_t pid : targets.handlers) adopt(pid);
        for (auto wrapper = targets.wrappers.rbegin(); wrapper != targets.wrappers.rend(); ++wrapper)
            ::kill(*wrapper, SIGKILL);
    }
    for (const pid_t pid : targets.handlers) ::kill(pid, signal);
}

void ForegroundProgram::kill() {
    process_.send_signal(SIGKILL);
    for (const Successor& successor : successors_) ::kill(successor.pid, SIGKILL);
}

base::ExitStatus ForegroundProgram::wait() {
    const base::ExitStatus own = process_.wait();
    std::optional<base::ExitStatus> worst;
    for (const Successor& successor : std::exchange(successors_, {})) {
        int raw = 0;
        if (TEMP_FAILURE_RETRY(::waitpid(successor.pid, &raw, 0)) < 0) return own;
        if (!worst || worst->succeeded()) worst = base::ExitStatus::from_wait(raw);
    }
    return worst.value_or(own);
}

}  // namespace ckpt::foreground
