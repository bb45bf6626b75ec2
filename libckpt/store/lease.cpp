#include "libckpt/store/lease.h"

#include <algorithm>

#include "common/base/os/thread.h"

namespace ckpt::store {

using namespace std::chrono_literals;
using schemas::RenewLease;

Lease::Lease(const net::ClusterAccess& access)
    : manager_(access.manager),
      client_(loop_, access.identity),
      state_{.lease = id_},
      thread_(base::start_thread([this] { run(); })) {}

// An exception here is a lack of memory or descriptors. It must not end the process, which may be the user's program.
void Lease::run() {
    while (!base::capture([this] { loop_.run(); }).ok() && !is_ending_) {
        base::capture([this] { next_step_ = loop_.after(1s, [this] { renew(); }); });
    }
}

Lease::~Lease() {
    is_ending_ = true;
    loop_.post([this] {
        if (!next_step_) return loop_.stop();
        state_.last = true;
        next_step_ = client_.call(
            manager_, state_, [this](const auto&) { loop_.stop(); }, {}, 2s);
    });
    thread_.join();
}

void Lease::change(std::function<void(RenewLease&)> edit) {
    loop_.post([this, edit = std::move(edit)] {
        edit(state_);
        renew();
    });
}

void Lease::renew() {
    next_step_ =
        client_.call(manager_, state_, [this](const auto&) { next_step_ = loop_.after(1s, [this] { renew(); }); });
}

void Lease::hold_job(const std::string& job, std::uint64_t attempt) {
    change([=](RenewLease& state) {
        state.job = job;
        state.attempt = attempt;
    });
}

void Lease::pin(const base::CheckpointId& checkpoint) {
    change([=](RenewLease& state) { state.pins.push_back(checkpoint); });
}

void Lease::unpin(const base::CheckpointId& checkpoint) {
    change([=](RenewLease& state) {
        const auto pinned = std::ranges::find(state.pins, checkpoint);
        if (pinned != state.pins.end()) state.pins.erase(pinned);
    });
}

void Lease::abort_save(std::uint64_t sequence, const std::string& reason) {
    change([=](RenewLease& state) {
        state.failed_sequence = sequence;
        state.failure = reason;
    });
}

}  // namespace ckpt::store
