// Remote checkpoints, as `ls` and `status` show them.
#pragma once

#include "federation/send/replicator.h"

namespace ckpt::federation {

// Lists the remote versions of one job, or of all for an empty name. This cluster's own come first, and then those
// whose records it holds for others.
std::vector<schemas::RemoteSummary> summarise(Context& context, const Replicator& replicator, const std::string& job);

}  // namespace ckpt::federation
