// Chooses the scheme and the nodes for a segment. Decisions only.
#pragma once

#include <set>
#include <span>
#include <string>
#include <vector>

#include "cdrm/membership.h"
#include "common/coding/scheme.h"

namespace ckpt::cdrm {

struct PlacementRequest {
    std::string job{};
    unsigned rank = 0;
    std::string scheme{};  // as the user wrote it
    std::uint64_t size_bytes = 0;
    std::set<std::string> job_nodes{};
    std::string own_node{};
    std::vector<base::StoreId> avoid{};
};

struct Placement {
    coding::Scheme scheme{};
    std::vector<const Node*> targets{};  // one for each fragment
    std::string warning{};               // set when the scheme was narrowed
};

// The scheme that the user wrote, or what "auto" stands for in this cluster.
coding::Scheme wanted_scheme(const std::string& scheme, std::span<const Node* const> nodes);

// Picks idle nodes, each from a different failure domain.
//
// A job ranks the nodes by a hash of its name and theirs. So it stays on the same group with no state kept, a lost
// node is replaced by exactly one other, and different jobs spread out. Nodes that run the job come last, since a
// restart follows the loss of one of them; only `replica` puts its first copy on the rank's own node.
//
// Narrows the scheme when too few nodes are idle, and throws Code::unavailable when even one data fragment plus the
// parity does not fit.
Placement place_segment(const PlacementRequest& request, std::span<const Node* const> nodes);

// The node for one rebuilt fragment of `request.size_bytes`, by the same ranking, and outside the failure domains of
// its siblings' stores. Null when there is none.
const Node* place_fragment(const PlacementRequest& request, const std::set<base::StoreId>& siblings,
                           std::span<const Node* const> nodes);

}  // namespace ckpt::cdrm
