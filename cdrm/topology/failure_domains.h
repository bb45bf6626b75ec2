// Which nodes fail together, and how to keep a segment's nodes apart. Decisions only.
#pragma once

#include <set>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "cdrm/topology/node_states.h"
#include "common/segment/domain_kinds.h"
#include "schemas/catalog.h"

namespace ckpt::cdrm {

// Returns an empty label when the node has none of that kind.
std::string_view label_of(const Node& node, const segment::DomainKind& kind);

// Returns a key that is equal for nodes that fail together. A node with no label of that kind is a domain of its own.
std::string domain_of(const Node& node, const segment::DomainKind& kind);

// How many domains of that kind a segment can lose, whichever they are. `readers` has a node for each fragment, null
// where it cannot be read, and `needed` of them must be left.
int domain_margin(const segment::DomainKind& kind, unsigned needed, std::span<const Node* const> readers);

struct SegmentReaders {
    unsigned needed = 0;
    std::vector<const Node*> by_fragment{};

    bool operator<(const SegmentReaders& other) const {
        return std::tie(needed, by_fragment) < std::tie(other.needed, other.by_fragment);
    }
};

// The margin of the weakest segment, for each kind of label that some reader has. The list is empty while a segment is
// out of reach.
std::vector<schemas::DomainMargin> domain_margins(const std::set<SegmentReaders>& segments);

// Picks `count` of the `candidates` to join the `fixed` nodes, so that together they lie as evenly as can be found
// over each of the spread kinds. Among equals, it takes the earlier candidate. It never takes a node whose exclusive
// domain is in use, and returns fewer when that leaves too few.
std::vector<const Node*> spread(std::span<const Node* const> candidates, std::size_t count,
                                std::span<const Node* const> fixed);

}  // namespace ckpt::cdrm
