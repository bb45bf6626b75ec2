#include "client/launcher/launched_rank.h"

#include <unistd.h>

#include <csignal>

#include "client/foreground/foreground_program.h"
#include "client/foreground/signal_inbox.h"
#include "client/launcher/launcher.h"
#include "common/base/text.h"
#include "common/launch/rank_environment.h"
#include "common/launch/shared_memory.h"
#include "common/launch/spec_text.h"
#include "common/launch/suspension_watch.h"
#include "common/net/rpc/client.h"
#include "schemas/launch.h"

namespace ckpt::launcher {
namespace {

using namespace std::chrono_literals;
using base::Code;
using schemas::RankState;

class LaunchedRank {
public:
    explicit LaunchedRank(launch::RankEnvironment rank) : rank_(std::move(rank)), client_(loop_, rank_.identity) {}

    int run(const schemas::JobSpec& spec) {
        // The manager is asked before the program starts, so that a rank which cannot reach it says so now, and a rank
        // of an attempt that is over never starts.
        if (client_.ask(rank_.launcher, pulse(), 60s).stop) return 1;
        const foreground::SignalInbox signals(loop_, [this](int number, bool from_terminal) {
            if (number == SIGTERM) stopped_as_ = RankState::stopped;  // by the launcher, which has its reason
            if (program_) program_->pass_on(number, from_terminal);
        });
        base::ProcessSpec command{spec.program, spec.arguments, base::current_environment()};
        launch::export_rank_environment(rank_, command.environment);
        try {
            program_.emplace(loop_, command, [] {});
        } catch (const base::Error& error) {
            report({.key = rank_.key, .state = RankState::not_started, .detail = error.what()});
            return 127;
        }
        watch_launcher();
        const base::Subscription suspension = loop_.every(launch::SuspensionWatch::period, [this] {
            if (suspension_.should_kill(program_->is_stopped())) kill(RankState::unfit);
        });
        beat();
        loop_.run_until([&] { return program_->has_exited(); });
        signals.drain();

        const base::ExitStatus status = program_->wait();
        report({.key = rank_.key,
                .state = stopped_as_.value_or(RankState::exited),
                .exit_code = status.code,
                .signal = status.signal,
                .detail = stopped_as_ == RankState::unfit ? launch::SuspensionWatch::reason : ""});
        return status.shell_code();
    }

private:
    schemas::RankPulse pulse() const { return {rank_.key, rank_.node}; }

    void kill(RankState state) {
        if (program_->has_exited()) return;
        stopped_as_ = state;
        program_->kill();
    }

    // A launcher that is killed outright would leave its ranks running, so each rank ends when its parent does.
    void watch_launcher() {
        parent_ = base::watch_exit_of(::getppid());
        if (!parent_.is_open()) return;
        orphaned_ = loop_.when_readable(parent_.descriptor(), [this] {
            kill(RankState::stopped);
            orphaned_.reset();
        });
    }

    // The rank computes on while the manager is out of reach.
    void beat() {
        next_pulse_ = client_.call(rank_.launcher, pulse(), [this](const auto& answer) {
            if (answer.ok() ? answer.value().reply.stop : has_attempt_ended(answer.error())) kill(RankState::stopped);
            if (answer.ok() && !answer.value().reply.signal.empty() && !std::exchange(signalled_, true))
                program_->pass_on(base::parse_signal(answer.value().reply.signal), false);
            next_pulse_ = loop_.after(1s, [this] { beat(); });
        });
    }

    static bool has_attempt_ended(const base::Error& error) {
        return error.code() == Code::denied || error.code() == Code::conflict;
    }

    // If the EM cannot be told, it has the launcher's status to go by.
    void report(const schemas::RankReport& ending) {
        const auto reply = base::capture([&] {
            return client_.ask(rank_.launcher, schemas::RankEnded{ending, rank_.node}, 5s);
        });
        if (reply.ok() && reply.value().is_last) launch::free_shared_memory(rank_.memory);
    }

    launch::RankEnvironment rank_;
    base::EventLoop loop_;
    net::Client client_;
    std::optional<foreground::ForegroundProgram> program_;
    std::optional<RankState> stopped_as_;
    bool signalled_ = false;
    launch::SuspensionWatch suspension_;
    base::File parent_;
    base::Subscription orphaned_;
    base::Subscription next_pulse_;
};

}  // namespace

int run_launched_rank() {
    const schemas::JobSpec spec = launched_spec();
    std::optional<launch::RankEnvironment> rank = launch::read_rank_environment();
    if (!rank) base::fail(Code::invalid, "{} did not pass the job's CKPT_ variables on", spec.launcher);
    rank->key.rank = launched_rank(spec, rank->size);
    const std::string slurm_name = base::environment_value("SLURMD_NODENAME");
    rank->node = slurm_name.empty() || !spec.launcher.starts_with("srun") ? base::host_name() : slurm_name;
    if (rank->launcher.address.starts_with("127.") &&
        base::environment_value(launch::submit_host_variable) != base::host_name()) {
        base::fail(Code::invalid,
                   "rank {} is on {}, and the manager listens on the loopback of {}; set CKPT_CONFIG to a cluster that "
                   "every machine can reach",
                   rank->key.rank, rank->node, base::environment_value(launch::submit_host_variable));
    }
    return LaunchedRank(*rank).run(spec);
}

}  // namespace ckpt::launcher
