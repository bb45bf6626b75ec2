// The settings that send checkpoints on to other clusters.
#pragma once

#include <string>

#include "schemas/catalog.h"

namespace ckpt::store {

class Session;

// Returns the scheme in its normal form, or "" for "auto". Throws Code::invalid.
std::string parse_remote_scheme(const std::string& text);

// Throws Code::invalid if the policy asks for remote checkpoints and the cluster has no peer to take them. A job that
// is under way only warns, since its local checkpoints are still worth making.
void check_for_peers(Session& session, const schemas::RemotePolicy& policy, bool is_under_way = false);

}  // namespace ckpt::store
