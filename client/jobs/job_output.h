// Prints what a job has written, for `run` and `logs`.
#pragma once

#include "client/connection/connection.h"
#include "common/base/log.h"
#include "schemas/jobs.h"

namespace ckpt::jobs {

// The ranks' stdout and stderr go to ours, each line behind `prefix`, and the EM's notes to stderr. Moves the
// request's cursor on as it goes. With `request.wait`, it returns only once the job has ended.
schemas::JobSummary print_output(client::Connection& connection, schemas::ReadOutput& request,
                                 const std::string& prefix = "");

// Returns all that the manager has of a job's output at this moment.
std::vector<schemas::OutputChunk> read_output(client::Connection& connection, const std::string& job);

// What `ckpt run` exits with, for a job that has ended.
inline int exit_status_of(const schemas::JobSummary& job) {
    return job.state == schemas::JobState::cancelled ? 1 : job.exit_status;
}

// Repeats `ask` for as long as the manager is out of reach, since a job goes on without it.
template <typename Ask>
auto retry_through_outages(const client::Connection& connection, Ask ask) {
    for (bool warned = false;; warned = true) {
        try {
            return ask();
        } catch (const base::Error& error) {
            if (error.code() != base::Code::unreachable || connection.is_embedded()) throw;
            if (!warned)
                base::log_warning("the manager is out of reach; the job goes on, and its output follows later");
        }
    }
}

}  // namespace ckpt::jobs
