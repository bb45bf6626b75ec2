// How wide a segment can be on some of a cluster's nodes: it takes at most one node of a `domain`.
#pragma once

#include <algorithm>
#include <set>
#include <string>
#include <vector>

#include "schemas/membership.h"

namespace ckpt::segment {

template <typename Predicate>
std::size_t count_domains(const std::vector<schemas::NodeSummary>& nodes, const Predicate& counts) {
    std::set<std::string> domains;
    return std::ranges::count_if(nodes, [&](const schemas::NodeSummary& node) {
        return counts(node) && (node.report.domain.empty() || domains.insert(node.report.domain).second);
    });
}

// Whether the node is meant to store fragments, whatever its present state and its free space.
inline bool is_for_storage(const schemas::NodeSummary& node) {
    return !node.report.only_computes;
}

}  // namespace ckpt::segment
