#pragma once

#include "common/base/os/file.h"

namespace ckpt::adr::owner {

// Whether the machine is running down a battery of its own. That of a mouse does not count.
bool is_on_battery(const base::Path& sys);

}  // namespace ckpt::adr::owner
