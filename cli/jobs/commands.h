// `run`, `jobs`, `logs` and `cancel`, with their arguments parsed.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/options/global_options.h"
#include "client/connection/setting_flags.h"

namespace ckpt::cli {

struct RunOptions {
    std::optional<unsigned> ranks;
    unsigned least_ranks = 0;  // set by a range
    std::string job;
    client::SettingFlags settings;
    std::vector<std::string> environment;
    std::vector<std::string> inputs;
    std::vector<std::string> outputs;
    std::string sweep;
    std::optional<std::string> launcher;
    std::optional<unsigned> retries;
    bool detach = false;
    std::vector<std::string> command;
};
int run_job(const GlobalOptions& global, const RunOptions& options);

int list_jobs(const GlobalOptions& global);
int show_logs(const GlobalOptions& global, const std::string& job, bool follow);
int cancel_job(const GlobalOptions& global, const std::string& job);

}  // namespace ckpt::cli
