// `run`, `jobs`, `logs` and `cancel`, with their arguments parsed.
#pragma once

#include <string>

#include "cli/options/global_options.h"
#include "client/jobs/run_options.h"

namespace ckpt::cli {

int run_job(const GlobalOptions& global, jobs::RunOptions options);

int list_jobs(const GlobalOptions& global);
int show_logs(const GlobalOptions& global, const std::string& job, bool follow);
int cancel_job(const GlobalOptions& global, const std::string& job);

}  // namespace ckpt::cli
