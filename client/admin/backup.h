// Copies all of a running manager's state into one file.
#pragma once

#include <cstdint>

#include "common/base/os/file.h"

namespace ckpt::admin {

// Returns the backup's size, once it is durable. A failure leaves any earlier backup of that name as it was.
std::uint64_t back_up(const base::Path& config_file, const base::Path& backup_file);

}  // namespace ckpt::admin
