// Prints what a job has written, for `run` and `logs`.
#pragma once

#include "cli/connection.h"
#include "schemas/jobs.h"

namespace ckpt::cli {

// The ranks' stdout and stderr go to ours, and the EM's notes to stderr. Moves the request's cursor on as it goes.
// With `request.wait`, it returns only once the job has ended, and waits out a manager that is away.
schemas::JobSummary print_output(Connection& connection, schemas::ReadOutput& request);

}  // namespace ckpt::cli
