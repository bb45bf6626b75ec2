// A sweep is a set of ordinary jobs, named SWEEP.1 and onwards, that carry its name.
#pragma once

#include <vector>

#include "client/connection/connection.h"
#include "schemas/jobs.h"

namespace ckpt::cli {

// In order; empty when the name is no sweep's.
std::vector<schemas::JobSummary> tasks_of(client::Connection& connection, const std::string& sweep);

// Where a task's outputs go, below the current folder.
base::Path task_folder(const schemas::JobSummary& task);

// What stands before each line of a task's output.
std::string task_prefix(const std::string& task);

// Takes out and returns the tasks that an unfinished run of the sweep has finished, and marks those whose line has
// changed to start afresh.
std::vector<schemas::JobSummary> skip_finished_tasks(client::Connection& connection,
                                                     std::vector<schemas::SubmitJob>& tasks);

// Prints the tasks' output until all have ended, and puts each one's outputs in a folder of its name.
// `unfetched` are the tasks that finished earlier, perhaps after their `ckpt run` had gone.
// Returns the status of the first that failed, or 0.
int follow_sweep(client::Connection& connection, const std::vector<schemas::SubmitJob>& tasks,
                 const std::vector<std::uint64_t>& cursors, std::vector<schemas::JobSummary> unfetched);

}  // namespace ckpt::cli
