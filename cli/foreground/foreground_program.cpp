#include "cli/foreground/foreground_program.h"

#include <unistd.h>

#include <csignal>

namespace ckpt::cli {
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

ForegroundProgram::ForegroundProgram(base::EventLoop& loop, base::ProcessSpec command, base::Task on_exit)
    : shares_terminal_(::isatty(STDIN_FILENO) != 0), process_(in_foreground(std::move(command), shares_terminal_)) {
    exit_ = loop.when_readable(process_.exit_descriptor(), [this, on_exit = std::move(on_exit)] {
        const base::Task call = on_exit;
        exit_.reset();
        call();
    });
}

void ForegroundProgram::pass_on(int signal, bool from_terminal) {
    if (!from_terminal || !shares_terminal_) process_.send_signal(signal);
}

}  // namespace ckpt::cli
