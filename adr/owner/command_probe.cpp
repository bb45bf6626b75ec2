#include "adr/owner/command_probe.h"

#include <unistd.h>

#include <array>
#include <csignal>

#include "common/base/log.h"
#include "common/base/text.h"

namespace ckpt::adr::owner {
namespace {

constexpr std::size_t most_output_bytes = 4 * base::KiB;
constexpr std::size_t most_reason_bytes = 80;

std::string first_line(std::string_view text) {
    text = base::trim(text);
    text = base::trim(text.substr(0, text.find('\n')));
    std::size_t size = std::min(text.size(), most_reason_bytes);
    while (size > 0 && size < text.size() && (text[size] & 0xC0) == 0x80) --size;  // not inside a UTF-8 character
    return base::printable(text.substr(0, size));
}

}  // namespace

CommandProbe::CommandProbe(base::EventLoop& loop, Command command, base::Task on_answer, bool node_is_starting)
    : loop_(loop),
      command_(std::move(command)),
      on_answer_(std::move(on_answer)),
      objection_(node_is_starting ? "waiting for the owner command" : ""),
      next_run_(loop.after({}, [this] { start(); })) {}

void CommandProbe::change(Command command) {
    command_ = std::move(command);
    if (!run_) next_run_ = loop_.after({}, [this] { start(); });
}

void CommandProbe::start() {
    try {
        launch();
    } catch (const base::Error& error) {
        const std::string objection = "the owner command cannot start";
        if (objection_ != objection) base::log_warning("{}: {}", objection, error.what());
        answer(objection);
    }
}

void CommandProbe::launch() {
    base::Pipe pipe = base::make_pipe();
    run_ = std::make_unique<Run>();
    run_->process.emplace(base::ProcessSpec{.program = "/bin/sh",
                                            .arguments = {"sh", "-c", command_.line},
                                            .environment = base::current_environment(),
                                            .folder = command_.folder,
                                            .output = pipe.write_end.descriptor(),
                                            .errors = STDERR_FILENO,
                                            .tie = base::Tie::group});
    run_->output = std::move(pipe.read_end);
    run_->output.set_non_blocking();
    run_->on_output = loop_.when_readable(run_->output.descriptor(), [this] { read_output(); });
    run_->on_exit = loop_.when_readable(run_->process->exit_descriptor(), [this] { finish(); });
    run_->on_timeout = loop_.after(command_.timeout, [this] {
        // A command that is stuck on a dead mount may take long to die, so report the timeout without waiting for its
        // exit.
        run_->timed_out = true;
        run_->process->send_signal(SIGKILL);
        objection_ = "the owner command timed out";
        on_answer_();
    });
}

// Output beyond the limit is read and thrown away, or the command would block on a full pipe.
void CommandProbe::read_output() {
    std::array<char, most_output_bytes> chunk;
    const ssize_t size = ::read(run_->output.descriptor(), chunk.data(), chunk.size());
    if (size == 0) run_->on_output.reset();
    if (size > 0 && run_->text.size() < most_output_bytes) run_->text.append(chunk.data(), size);
}

void CommandProbe::finish() {
    const std::optional<base::ExitStatus> status = run_->process->try_wait();
    if (!status) return;
    if (run_->timed_out) return answer(objection_);
    if (status->succeeded()) return answer("");
    read_output();
    const std::string line = first_line(run_->text);
    answer(line.empty() ? "the owner command " + status->describe() : line);
}

void CommandProbe::answer(std::string objection) {
    objection_ = std::move(objection);
    run_.reset();
    next_run_ = loop_.after(command_.every, [this] { start(); });
    on_answer_();
}

}  // namespace ckpt::adr::owner
