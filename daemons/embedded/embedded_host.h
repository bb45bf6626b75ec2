// The process behind the embedded cluster: a manager and one node on one loop, for as long as anyone uses them.
#pragma once

#include "common/base/os/event_loop.h"
#include "common/base/os/file.h"

namespace ckpt::daemons {

// Serves the cluster that lives in `folder`, and returns when its last user and its last detached job have gone.
// Calls `on_ready` once clients can connect. If another host has the folder, waits for that one to end first.
void run_embedded(const base::Path& folder, const base::Task& on_ready);

}  // namespace ckpt::daemons
