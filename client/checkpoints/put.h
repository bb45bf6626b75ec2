// Stores a new version of a job, as `put` and `import` do.
#pragma once

#include "client/connection/connection.h"
#include "client/progress/meter.h"
#include "libckpt/files/save_files.h"
#include "libckpt/store/writer.h"

namespace ckpt::checkpoints {

// Adds the entries of one rank's part, and tells `progress` of the bytes.
using FillPart = std::function<void(std::uint32_t rank, store::PartWriter&, const files::Progress& progress)>;

// Claims the job, and stores `ranks` parts with the connection's settings. Logs warnings as they arise.
store::Committed put_parts(client::Connection& connection, const std::string& job, std::uint32_t ranks,
                           const FillPart& fill, progress::Meter& meter);

// The same for one part that holds what files::scan() has found.
store::Committed put_files(client::Connection& connection, const std::string& job,
                           const std::vector<files::Item>& items, const progress::StartMeter& start_meter);

}  // namespace ckpt::checkpoints
