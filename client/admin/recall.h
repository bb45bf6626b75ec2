// Has the manager fetch a checkpoint back from other clusters.
#pragma once

#include <string>

#include "client/connection/connection.h"
#include "schemas/federation.h"

namespace ckpt::admin {

// Returns once the checkpoint is on this cluster's nodes, and logs what it is waiting for meanwhile. An empty `home`
// means whichever cluster has the job, and version 0 means the newest.
schemas::RecallJob::Reply recall(client::Connection& connection, const std::string& job, const std::string& home,
                                 std::uint64_t version);

}  // namespace ckpt::admin
