#include "adr/owner/monitor.h"

#include <unistd.h>

#include <cerrno>
#include <csignal>

#include "adr/owner/pause.h"
#include "adr/owner/pause_socket.h"
#include "adr/owner/sensors.h"
#include "common/base/log.h"
#include "common/base/os/processes.h"

namespace ckpt::adr::owner {
namespace {

// A caller that has exited already cannot be told from a rank, so it is treated as one.
bool may_be_rank(const base::Path& proc, pid_t caller) {
    return caller != 0 && (base::descends_from(caller, ::getpid(), proc) || (::kill(caller, 0) != 0 && errno == ESRCH));
}

}  // namespace

class Monitor::State {
public:
    State(base::EventLoop& loop, Config config, const base::Path& state_folder, base::Task on_change)
        : config_(std::move(config)),
          on_change_(std::move(on_change)),
          policy_(config_.thresholds),
          pause_(loop, state_folder / "pause", config_.sources.proc, [this] { update(); }),
          sensors_(loop, config_, [this] { update(); }),
          verdict_(decide()) {
        if (config_.socket.empty()) return;
        try {
            socket_.emplace(loop, config_.socket, [this](const PauseRequest& request, const ucred& caller) {
                return apply_pause(request, caller);
            });
        } catch (const base::Error& error) {
            if (!config_.socket_is_default) throw;
            base::log_warning("`ckpt pause` cannot reach this node until [owner] socket is set: {}", error.what());
        }
    }

    const Verdict& verdict() const { return verdict_; }
    void let_sleep() { sensors_.let_sleep(); }

    void reconfigure(Config config) {
        // What the policy remembers of a sign that is no longer watched must not keep the machine busy.
        if (config.dedicated != config_.dedicated || config.watch_desktop != config_.watch_desktop)
            policy_ = Policy(config.thresholds);
        policy_.set_limits(config.thresholds);
        config.rank_users = config_.rank_users;
        config_ = std::move(config);
        sensors_.reconfigure(config_);
        update();
    }

private:
    Verdict decide() {
        Readings readings = sensors_.readings();
        readings.paused = pause_.active();
        return policy_.decide(readings, base::now());
    }

    void update() {
        Verdict verdict = decide();
        if (verdict == verdict_) return;
        verdict_ = std::move(verdict);
        on_change_();
    }

    PauseAnswer apply_pause(const PauseRequest& request, const ucred& caller) {
        // If ranks could pause their node, one job could take every node that it reaches out of the cluster.
        if (config_.rank_users.contains(caller.uid))
            base::fail(base::Code::denied, "a rank cannot pause or resume its node");
        // Replacing a long pause with a short one would undo it as well as `resume` does, so both are refused.
        if ((!request.paused || pause_.active()) && may_be_rank(config_.sources.proc, caller.pid)) {
            base::fail(base::Code::denied, "a program that the node started cannot end or change its owner's pause");
        }
        std::string warning;
        try {
            if (request.paused) {
                pause_.begin(request.length);
            } else {
                pause_.end();
            }
        } catch (const base::Error& error) {
            warning = fmt::format("this holds only until the node restarts: {}", error.what());
        }
        update();
        return {verdict_.busy, verdict_.reason, warning};
    }

    Config config_;
    base::Task on_change_;
    Policy policy_;
    Pause pause_;
    Sensors sensors_;
    Verdict verdict_;
    std::optional<PauseSocket> socket_;
};

Monitor::Monitor(base::EventLoop& loop, Config config, const base::Path& state_folder, std::function<void()> on_change)
    : state_(std::make_unique<State>(loop, std::move(config), state_folder, std::move(on_change))) {}

Monitor::~Monitor() = default;

const Verdict& Monitor::verdict() const {
    return state_->verdict();
}

void Monitor::reconfigure(Config config) {
    state_->reconfigure(std::move(config));
}

void Monitor::let_sleep() {
    state_->let_sleep();
}

}  // namespace ckpt::adr::owner
