// Peers and remote checkpoints as tables and as JSON. The JSON keys are a contract: add, never rename.
#pragma once

#include <vector>

#include "cli/output/json.h"
#include "cli/output/table.h"
#include "schemas/federation.h"

namespace ckpt::cli {

Json peer_json(const schemas::PeerSummary& summary);
Json remote_json(const schemas::RemoteSummary& checkpoint);

// "20.0 GiB: store, resume".
std::string describe_terms(const schemas::Terms& terms);
Table peer_table(const std::vector<schemas::PeerSummary>& peers);
Table remote_table(const std::vector<schemas::RemoteSummary>& checkpoints);

}  // namespace ckpt::cli
