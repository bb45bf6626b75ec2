// Runs the ranks of one job on this machine, and is their launcher.
#pragma once

#include <string>
#include <vector>

#include "common/base/os/file.h"

namespace ckpt::tools {

struct LocalJob {
    base::Path program{};
    std::vector<std::string> arguments{};  // from argv[0] on
    unsigned size = 1;
};

struct JobEnd {
    int status = 0;        // as a shell reports it
    std::string reason{};  // for the user; empty when all went well
    int signal = 0;        // the one that this process was sent, if that ended the job
};

// Returns when no rank is left. The first failure, or a signal to this process, kills them all.
JobEnd run_local_job(const LocalJob& job);

}  // namespace ckpt::tools
