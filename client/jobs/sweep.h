// A sweep is a set of ordinary jobs, named SWEEP.1 and onwards, that carry its name.
#pragma once

#include <vector>

#include "client/connection/connection.h"
#include "schemas/jobs.h"

namespace ckpt::jobs {

// Returns the sweep's tasks in order, or none when the name is no sweep's.
std::vector<schemas::JobSummary> tasks_of(client::Connection& connection, const std::string& sweep);

// What stands before each line of a task's output.
std::string task_prefix(const std::string& task);

// Resumes a sweep. Removes from `tasks` those that its earlier run has finished, and returns them. If that would leave
// none, the sweep had run to its end, and all run again. A task whose line has changed is marked to start afresh.
std::vector<schemas::JobSummary> skip_finished_tasks(const std::vector<schemas::JobSummary>& earlier_tasks,
                                                     std::vector<schemas::SubmitJob>& tasks);

// Cancels every task, and returns them as they have ended. Returns none, and does nothing, if the name is no sweep's.
std::vector<schemas::JobSummary> cancel_sweep(client::Connection& connection, const std::string& sweep);

// Prints the tasks' output until all have ended, and puts each one's outputs in a folder of its name.
// `unfetched` are the tasks that finished earlier, perhaps after their `ckpt run` had gone.
// Returns the status of the first that failed, or 0.
int follow_sweep(client::Connection& connection, const std::vector<schemas::SubmitJob>& tasks,
                 const std::vector<std::uint64_t>& cursors, std::vector<schemas::JobSummary> unfetched);

}  // namespace ckpt::jobs
