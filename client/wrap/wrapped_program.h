// A wrapped program's life: its starts, the signals that it gets, and what its end says about its files.
#pragma once

#include "client/foreground/foreground_program.h"
#include "client/foreground/signal_inbox.h"
#include "client/wrap/folder_guard.h"
#include "client/wrap/options.h"
#include "common/launch/notice.h"

namespace ckpt::wrap {

class WrappedProgram {
public:
    // `stop_signal` is what the program gets in place of SIGTERM and of the notice; 0 is SIGTERM.
    WrappedProgram(const Options& options, base::EventLoop& loop, FolderGuard& guard, RunJournal& journal,
                   const base::Path& notice, int stop_signal);

    // Runs the program, and starts it again each time that it exits only to have its checkpoint stored.
    base::ExitStatus run(bool resumes);

    const std::set<int>& received() const { return received_; }
    bool is_evicted() const { return !eviction_.empty(); }
    const std::string& eviction() const { return eviction_; }

private:
    base::ProcessSpec command(bool resumes) const;
    base::ExitStatus run_once(bool resumes);
    void on_signal(int number, bool from_terminal);
    void delay_signal(int number);
    void pass_on(int number, bool from_terminal);
    void on_tick();
    bool is_checkpoint_exit(const base::ExitStatus& status) const;
    FolderGuard::End judge(const base::ExitStatus& status) const;

    const Options& options_;
    base::EventLoop& loop_;
    FolderGuard& guard_;
    RunJournal& journal_;
    launch::Notice notice_;
    int stop_signal_;
    std::optional<foreground::ForegroundProgram> program_;
    std::set<int> received_;
    std::set<int> passed_on_;
    int held_signal_ = 0;
    base::Time held_until_{};
    std::string eviction_;
    foreground::SignalInbox signals_;
};

}  // namespace ckpt::wrap
