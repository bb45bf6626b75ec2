// What two clusters agree on: names, rights, and the token that introduces them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "schemas/remote.h"

namespace ckpt::federation {

// What a cluster can allow a peer. The words are stored, and one that a release does not know allows nothing.
namespace rights {
constexpr std::string_view store = "store";    // to keep its checkpoints here, within its quota
constexpr std::string_view resume = "resume";  // to hold the records of this cluster's jobs, and so to read them
constexpr std::string_view share = "share";    // to let those who hold its records read what it keeps here
}  // namespace rights

bool allows(const schemas::Terms& terms, std::string_view right);

// All of these throw Code::invalid.

// Takes a list such as "store,resume", or "all" or "none".
std::vector<std::string> parse_rights(std::string_view text);
std::string checked_cluster_name(const std::string& name);

std::string format_token(const schemas::PeerToken& token);
schemas::PeerToken parse_token(std::string_view text);

}  // namespace ckpt::federation
