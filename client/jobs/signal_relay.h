// Passes the signal of --signal on to a job's ranks. A batch system sends it to `ckpt run` before it takes the
// machines back, but it is the ranks that have to save.
#pragma once

#include <span>
#include <vector>

#include "client/connection/connection.h"
#include "schemas/jobs.h"

namespace ckpt::jobs {

// Works while the session's loop runs, and does nothing if the connection's settings name no signal.
class SignalRelay {
public:
    // The jobs must outlive the relay.
    SignalRelay(client::Connection& connection, std::span<const schemas::SubmitJob> jobs);

    // Call this once the manager has all of the jobs. A signal that came earlier is held until then.
    void open();

private:
    void pass_on();
    void send(base::Subscription& call, const schemas::SignalJob& request);

    store::Session& session_;
    std::span<const schemas::SubmitJob> jobs_;
    int number_;
    bool is_open_ = false;
    bool has_arrived_ = false;
    std::vector<base::Subscription> calls_;
    base::Subscription signal_;
};

}  // namespace ckpt::jobs
