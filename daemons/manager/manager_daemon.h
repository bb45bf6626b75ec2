// A manager's life as a process: start, reload on SIGHUP, and stop.
#pragma once

#include "common/base/config/config_file.h"

namespace ckpt::daemons {

// Returns after SIGINT or SIGTERM, and throws if the manager cannot start. Unless `backup` is empty, that is restored
// first. It may give up root, so call it before starting any thread.
void run_manager(const base::ConfigTable& file, const base::Path& backup);

}  // namespace ckpt::daemons
