// Fetches a job's files into a folder, as `get` does.
#pragma once

#include <optional>

#include "client/progress/meter.h"
#include "common/base/os/file.h"
#include "libckpt/store/session.h"

namespace ckpt::checkpoints {

struct Fetched {
    std::optional<std::uint64_t> version{};  // nothing when it was the job's outputs
    std::size_t files = 0;
    std::uint64_t size_bytes = 0;
};

// With version 0, it fetches the --output files of a job or a sweep that has finished, and otherwise rank 0's files in
// the newest version that can be read. Logs a warning for each version and each node that it has to pass over.
Fetched get_files(store::Session& session, const std::string& job, std::uint64_t version, const base::Path& folder,
                  const progress::StartMeter& start_meter);

}  // namespace ckpt::checkpoints
