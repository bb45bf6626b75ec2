#include "client/jobs/signal_relay.h"

#include <cstring>

#include "common/base/log.h"
#include "common/net/rpc/retry.h"

namespace ckpt::jobs {

SignalRelay::SignalRelay(client::Connection& connection, std::span<const schemas::SubmitJob> jobs)
    : session_(connection.session()), jobs_(jobs), number_(connection.settings().signal), calls_(jobs.size()) {
    if (number_ == 0) return;
    connection.throw_on_interrupt(number_);
    signal_ = session_.loop().on_signals({number_}, [this](int) {
        has_arrived_ = true;
        if (is_open_) pass_on();
    });
}

void SignalRelay::open() {
    is_open_ = true;
    if (has_arrived_) pass_on();
}

void SignalRelay::pass_on() {
    for (std::size_t i = jobs_.size(); i-- > 0;)
        send(calls_[i], {jobs_[i].spec.name, jobs_[i].run, ::sigabbrev_np(number_)});
}

void SignalRelay::send(base::Subscription& call, const schemas::SignalJob& request) {
    call = session_.client().call(session_.access().manager, request, [this, &call, request](const auto& answer) {
        if (answer.ok()) return;
        if (!net::is_transient(answer.error()))
            return base::log_warning("cannot pass the signal on: {}", answer.error().what());
        call = session_.loop().after(std::chrono::milliseconds(200), [this, &call, request] { send(call, request); });
    });
}

}  // namespace ckpt::jobs
