#include "libckpt/tools/local_job.h"

#include <unistd.h>

#include <csignal>
#include <deque>

#include "common/base/os/child_process.h"
#include "common/launch/rank_environment.h"
#include "common/launch/rendezvous.h"
#include "common/net/rpc/server.h"
#include "schemas/launch.h"

namespace ckpt::tools {
namespace {

using schemas::Role;

class Supervisor {
public:
    explicit Supervisor(const LocalJob& job) : job_(job), rendezvous_(job.size) { serve(); }

    JobEnd run() {
        const auto signals = loop_.on_signals({SIGINT, SIGTERM, SIGHUP, SIGQUIT}, [this](int number) {
            end_ = JobEnd{.status = 128 + number, .signal = number};
        });
        const auto holding = loop_.every(net::hold_time, [this] { rendezvous_.release_waiting(); });
        for (unsigned rank = 0; rank < job_.size; ++rank) start(rank);
        loop_.run_until([this] { return end_.has_value(); });
        loop_.poll();  // a terminal's Ctrl-C reaches rank 0 too, whose death is then not the cause
        // The ranks are killed all at once, so that none lives to report the loss of another.
        for (Rank& rank : ranks_) rank.process.send_signal(SIGKILL);
        ranks_.clear();
        return *end_;
    }

private:
    struct Rank {
        explicit Rank(const base::ProcessSpec& spec) : process(spec) {}
        base::ChildProcess process;
        base::Subscription exit_watch;
    };

    void serve() {
        server_.accept<schemas::JoinRanks>({Role::rank}, [this](const net::Incoming<schemas::JoinRanks>& in) {
            rendezvous_.join(in.request.key.rank, in.request.address,
                             [responder = in.responder](const auto& addresses) { responder.reply({addresses}); });
            check_for_deserter();
        });
        server_.answer<schemas::LeaveRanks>({Role::rank}, [this](const net::Caller&, const auto& request) {
            rendezvous_.leave(request.key.rank);
            return schemas::LeaveRanks::Reply{};
        });
        server_.answer<schemas::StopRanks>({Role::rank}, [this](const net::Caller&, const auto& request) {
            finish({.status = 1, .reason = request.reason});
            return schemas::StopRanks::Reply{};
        });
    }

    void start(unsigned rank) {
        base::Environment environment = base::current_environment();
        launch::export_rank_environment({.key = {.rank = rank},
                                         .size = job_.size,
                                         .identity = ranks_identity_,
                                         .launcher = {server_.address().text(), own_identity_.keys.public_key}},
                                        environment);
        // Only the foreground process group may read a terminal.
        const bool reads_terminal = rank == 0 && ::isatty(STDIN_FILENO) != 0;
        Rank& started =
            ranks_.emplace_back(base::ProcessSpec{.program = job_.program,
                                                  .arguments = job_.arguments,
                                                  .environment = std::move(environment),
                                                  .input = rank == 0 ? STDIN_FILENO : -1,
                                                  .output = STDOUT_FILENO,
                                                  .errors = STDERR_FILENO,
                                                  .tie = reads_terminal ? base::Tie::process : base::Tie::group});
        started.exit_watch = loop_.when_readable(started.process.exit_descriptor(), [this, rank] { reap(rank); });
    }

    void reap(unsigned rank) {
        ranks_[rank].exit_watch.reset();
        const base::ExitStatus status = ranks_[rank].process.wait();
        if (!status.succeeded()) {
            finish({.status = status.shell_code(), .reason = fmt::format("process {} {}", rank, status.describe())});
        }
        rendezvous_.exited(rank);
        check_for_deserter();
        if (++ended_ == job_.size) finish({});
    }

    void check_for_deserter() {
        if (const auto rank = rendezvous_.deserter()) {
            finish({.status = 1, .reason = fmt::format("process {} exited without calling bsp_end", *rank)});
        }
    }

    // The first cause is the one to report.
    void finish(JobEnd end) {
        if (!end_) end_ = std::move(end);
    }

    const LocalJob& job_;
    base::EventLoop loop_;
    net::Identity own_identity_{net::KeyPair::generate()};
    net::Identity ranks_identity_{net::KeyPair::generate()};
    net::Server server_{loop_, own_identity_, {"127.0.0.1", 0}, [this](const base::PublicKey& key, const auto& answer) {
                            const bool is_rank = key == ranks_identity_.keys.public_key;
                            answer(schemas::Member{.role = is_rank ? Role::rank : Role::stranger});
                        }};
    launch::Rendezvous rendezvous_;
    std::deque<Rank> ranks_;
    unsigned ended_ = 0;
    std::optional<JobEnd> end_;
};

}  // namespace

JobEnd run_local_job(const LocalJob& job) {
    return Supervisor(job).run();
}

}  // namespace ckpt::tools
