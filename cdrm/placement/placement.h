// Chooses the scheme and the nodes for a segment. Decisions only.
#pragma once

#include <set>
#include <span>
#include <string>
#include <vector>

#include "cdrm/topology/node_states.h"
#include "common/coding/scheme.h"
#include "schemas/stored.h"

namespace ckpt::cdrm {

struct PlacementRequest {
    std::string job{};
    unsigned rank = 0;
    std::string scheme{};  // as the user wrote it
    std::uint64_t size_bytes = 0;
    std::set<std::string> job_nodes{};
    std::string own_node{};
    std::vector<base::StoreId> avoid{};
    std::vector<base::StoreId> slow{};
};

struct Placement {
    coding::Scheme scheme{};
    std::vector<const Node*> targets{};  // one for each fragment
    std::string warning{};               // set when the scheme was narrowed
};

// The scheme that the user wrote. For "auto" it is the cheapest that the cluster allows, before any target is weighed:
// see auto_choice.h.
coding::Scheme wanted_scheme(const std::string& scheme, std::span<const Node* const> nodes);

// Picks an idle node for each share: no two with one `domain` label, and spread evenly over rooms, switches and racks.
//
// Within that, a job ranks the nodes by a hash of its name and theirs. So it stays on the same group with no state
// kept, a lost node is replaced by one other, and different jobs spread out. Nodes that run the job come last, since a
// restart follows the loss of one of them; only `replica` puts its first copy on the rank's own node, and without
// spares the others on the next ranks' nodes. A slow node gives way to a spare only if the segment is no less safe.
//
// Narrows the scheme when too few nodes are idle, and throws Code::unavailable when no form of it that survives as
// many losses fits.
Placement place_segment(const PlacementRequest& request, std::span<const Node* const> nodes);

// Whether place_segment() would neither narrow the scheme nor throw.
bool fits(const PlacementRequest& request, std::span<const Node* const> nodes);

// The nodes that could take a fragment, in the job's order.
std::vector<const Node*> rank_nodes(const PlacementRequest& request, std::span<const Node* const> nodes);

// Both count distinct `domain` labels. The second cuts the list off at the first node that would make more than `most`.
std::size_t count_domains(std::span<const Node* const> nodes);
void keep_first_domains(std::vector<const Node*>& nodes, std::size_t most);

// The groups that a checkpoint is spread over.
struct Groups {
    std::vector<std::vector<const Node*>> sample{};  // the first few, each with a node for each share
    std::size_t count = 1;
};

// A sample is drawn from only this many of a job's first domains, or more for a wide scheme, so that it costs no more
// in a large cluster.
constexpr std::size_t sampled_domains = 128;

// Where place_segment() puts the segments of so many ranks. `ranked` is from rank_nodes(), and the scheme must fit.
Groups groups_for(PlacementRequest request, const std::vector<const Node*>& ranked, const coding::Scheme& scheme,
                  unsigned ranks);

// The stores of a segment's other shares.
struct Siblings {
    std::set<base::StoreId> staying{};  // where they will be once the repairs under way have ended
    std::set<base::StoreId> leaving{};  // where they still are, should those fail
};

// Picks the node for one rebuilt share of `request.size_bytes`, by the rules and ranking of place_segment(), with
// `request.own_node` first. Returns null when no node can take it.
const Node* place_share(const PlacementRequest& request, const Siblings& siblings, std::span<const Node* const> nodes);

// Whether the job's segment, placed anew in the same scheme, would survive the loss of more rooms, switches or racks.
bool could_spread_wider(const std::string& job, const schemas::SegmentRecord& segment,
                        std::span<const Node* const> nodes);

}  // namespace ckpt::cdrm
