#include "client/wrap/wrapped_program.h"

#include <unistd.h>

#include <csignal>

#include "client/connection/connection.h"
#include "common/base/log.h"
#include "common/base/text.h"

namespace ckpt::wrap {

using namespace std::chrono_literals;

namespace {

// A simple command replaces its shell, which would otherwise stand between it and its signals and hide how it ended.
std::string in_place_of_shell(const std::string& command) {
    const std::string text(base::trim(command));
    const std::string first = text.substr(0, text.find_first_of(" \t"));
    const bool is_program = base::capture([&] { return base::find_program(first); }).ok();
    return is_program && text.find_first_of(";&|\n") == std::string::npos ? "exec " + text : text;
}

}  // namespace

WrappedProgram::WrappedProgram(const Options& options, base::EventLoop& loop, FolderGuard& guard, RunJournal& journal,
                               const base::Path& notice, int stop_signal)
    : options_(options),
      loop_(loop),
      guard_(guard),
      journal_(journal),
      notice_(notice),
      stop_signal_(stop_signal != 0 ? stop_signal : SIGTERM),
      signals_(loop, [this](int number, bool from_terminal) { on_signal(number, from_terminal); }) {}

base::ExitStatus WrappedProgram::run(bool resumes) {
    constexpr unsigned most_runs_without_files = 3;
    const off_t input_start = ::lseek(STDIN_FILENO, 0, SEEK_CUR);  // fails unless it is a file
    for (unsigned runs_without_files = 0;; resumes = guard_.has_files()) {
        if (input_start >= 0) ::lseek(STDIN_FILENO, input_start, SEEK_SET);
        const base::ExitStatus status = run_once(resumes);
        runs_without_files = guard_.finish(judge(status)) ? 0 : runs_without_files + 1;
        signals_.drain();
        if (!is_checkpoint_exit(status) || !received_.empty() || is_evicted()) return status;
        if (runs_without_files < most_runs_without_files) continue;
        base::log_warning("the program has {} {} times in a row without finishing a file to store", status.describe(),
                          runs_without_files);
        return status;
    }
}

base::ProcessSpec WrappedProgram::command(bool resumes) const {
    const std::vector<std::string> words =
        resumes && options_.resume ? std::vector<std::string>{"/bin/sh", "-c", in_place_of_shell(*options_.resume)}
                                   : options_.command;
    base::Environment variables = base::current_environment();
    // The job is this process's, even if the program is linked with libckpt.
    for (const char* name : {"CKPT_LAUNCHER", "CKPT_CREDENTIAL", "CKPT_JOB"}) variables.erase(name);
    variables["CKPT_RESUMED"] = resumes ? "1" : "0";
    variables["CKPT_NEWEST"] = guard_.newest_file();
    return {base::find_program(words[0]), words, variables};
}

base::ExitStatus WrappedProgram::run_once(bool resumes) {
    const base::ProcessSpec spec = command(resumes);
    journal_.open_run(guard_.unstored_files());
    program_.emplace(loop_, spec, [this] { guard_.on_exit(); });
    guard_.on_start();
    const base::Subscription ticks = loop_.every(50ms, [this] { on_tick(); });
    while (!program_->has_exited()) {
        const base::Duration pause = guard_.attend();
        loop_.run_until([&] { return program_->has_exited(); }, base::now() + pause);
    }
    signals_.drain();
    const base::ExitStatus status = program_->wait();
    journal_.end_run();
    return status;
}

void WrappedProgram::on_signal(int number, bool from_terminal) {
    if (!program_ || program_->has_exited()) {
        if (!received_.insert(number).second && number == SIGINT) throw client::Interrupted{number};
        return;
    }
    const bool is_first = received_.empty();
    received_.insert(number);
    const int wanted = number == SIGTERM ? stop_signal_ : number;
    if (is_first && !from_terminal) {
        delay_signal(wanted);
    } else {
        pass_on(wanted, from_terminal);
    }
}

// A program that dies of the signal leaves no way to tell whether the files that it had just closed were whole. So
// the signal waits for them to settle.
void WrappedProgram::delay_signal(int number) {
    guard_.on_signal();
    held_signal_ = number;
    held_until_ = base::now() + std::min<base::Duration>(options_.settle + 200ms, 2s);
    on_tick();
}

void WrappedProgram::pass_on(int number, bool from_terminal) {
    guard_.on_signal();
    if (held_signal_ != 0 && held_signal_ != number) program_->pass_on(held_signal_, false);
    held_signal_ = 0;
    passed_on_.insert(number);
    program_->pass_on(number, from_terminal);
}

void WrappedProgram::on_tick() {
    if (program_->has_exited()) return;
    journal_.touch();
    if (notice_.is_posted() && !is_evicted()) {
        eviction_ = "its node is wanted back: " + notice_.text();
        delay_signal(stop_signal_);
    }
    if (held_signal_ != 0 && (!guard_.is_settling() || base::now() >= held_until_)) pass_on(held_signal_, false);
}

bool WrappedProgram::is_checkpoint_exit(const base::ExitStatus& status) const {
    return status.signal == 0 && status.code != 0 && status.code == options_.checkpoint_exit_code;
}

FolderGuard::End WrappedProgram::judge(const base::ExitStatus& status) const {
    using End = FolderGuard::End;
    const bool was_signalled = !passed_on_.empty() || !received_.empty();
    if (status.succeeded() || is_checkpoint_exit(status)) return End::in_good_order;
    if (status.signal != 0) return End::crashed;
    if (was_signalled && status.code == options_.stop_exit_code) return End::in_good_order;
    return passed_on_.contains(status.code - 128) ? End::stopped_by_signal : End::crashed;
}

}  // namespace ckpt::wrap
