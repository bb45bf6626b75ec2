// Submits a job or a sweep, and follows it to its end.
#pragma once

#include <functional>

#include "client/jobs/run_options.h"
#include "client/progress/meter.h"

namespace ckpt::jobs {

// Ships the files and submits the job. Then it forwards this process's standard input, prints the ranks' output and
// brings their files back. With `options.detach` it calls `on_detached` with the job's name instead, and returns 0.
//
// Returns the program's exit status, or 128 plus the number of a signal that interrupted it. An interruption stops
// the job, and so does any error but an outage of the manager. It takes over SIGINT, SIGTERM and SIGPIPE.
int run(const RunOptions& options, const progress::StartMeter& start_meter,
        const std::function<void(const std::string& job)>& on_detached);

}  // namespace ckpt::jobs
