// Passes this process's standard input to a job's rank 0, through the EM.
#pragma once

#include "client/connection/connection.h"
#include "schemas/jobs.h"

namespace ckpt::jobs {

// Works while the session's loop runs. An input that the EM refuses is thrown out of the loop.
class InputForwarder {
public:
    // With `detaching`, the input counts as ended when it has nothing to give for a moment.
    InputForwarder(store::Session& session, const std::string& job, const base::RunId& run, bool detaching);

    bool is_done() const { return done_; }

private:
    void read();
    void send();

    store::Session& session_;
    schemas::SendInput next_;
    bool detaching_;
    base::Time last_input_ = base::now();
    bool done_ = false;
    base::Subscription step_;
};

}  // namespace ckpt::jobs
