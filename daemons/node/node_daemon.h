// A node's life as a process: start, reload on SIGHUP, and stop.
#pragma once

#include "common/base/config/config_file.h"

namespace ckpt::daemons {

// Returns after SIGINT, or after SIGTERM once the node's ranks have saved and left. Throws if the node cannot start,
// or loses the process that starts its ranks. It may give up root and fork, so call it before starting any thread.
void run_node(const base::ConfigTable& file);

}  // namespace ckpt::daemons
