#include "cdrm/placement.h"

#include <algorithm>
#include <tuple>

#include "common/base/digest.h"
#include "common/base/text.h"

namespace ckpt::cdrm {
namespace {

std::string domain_of(const Node& node) {
    return node.report.domain.empty() ? "node " + node.name : "label " + node.report.domain;
}

// From the nodes that the cluster has, not those that are up: an outage must never lower the parity.
coding::Scheme automatic_scheme(std::span<const Node* const> nodes) {
    std::set<std::string> domains;
    for (const Node* node : nodes) {
        if (!node->report.boot.empty()) domains.insert(domain_of(*node));
    }
    const auto width = static_cast<unsigned>(std::clamp<std::size_t>(domains.size(), 1, 10));
    if (width <= 3) return {coding::CodeId::replica, 1, width - 1};
    return {coding::CodeId::ida, width - 2, 2};
}

// Why a node cannot take a fragment, or null.
const char* obstacle(const Node& node, const PlacementRequest& request, const coding::Scheme& scheme) {
    if (node.state != schemas::NodeState::idle) return name_of(node.state);
    if (std::ranges::count(request.avoid, node.report.store) > 0) return "failed";
    if (node.report.free_bytes < request.size_bytes / scheme.data + 4 * base::KiB) return "full";
    return nullptr;
}

// Best first, at most one from each domain.
std::vector<const Node*> candidates(const PlacementRequest& request, std::span<const Node* const> nodes,
                                    const coding::Scheme& scheme) {
    std::vector<std::tuple<int, base::Digest, const Node*>> ranked;
    for (const Node* node : nodes) {
        if (obstacle(*node, request, scheme) != nullptr) continue;
        const bool local_copy = scheme.code == coding::CodeId::replica && node->name == request.own_node;
        const int tier = local_copy ? 0 : request.job_nodes.contains(node->name) ? 2 : 1;
        ranked.emplace_back(tier, base::digest_of(base::bytes_of(request.job + '\0' + node->name)), node);
    }
    std::sort(ranked.begin(), ranked.end());

    std::vector<const Node*> chosen;
    std::set<std::string> domains;
    for (const auto& [tier, score, node] : ranked) {
        if (domains.insert(domain_of(*node)).second) chosen.push_back(node);
    }
    return chosen;
}

// A checkpoint needs all of its groups, so a job gets another one only when its ranks would swamp those it has.
std::size_t first_of_group(const PlacementRequest& request, const std::vector<const Node*>& candidates,
                           const coding::Scheme& scheme) {
    if (scheme.code == coding::CodeId::replica && candidates[0]->name == request.own_node) return 0;
    const std::size_t width = scheme.fragments();
    const auto spare = static_cast<std::size_t>(
        std::ranges::count_if(candidates, [&](const Node* node) { return !request.job_nodes.contains(node->name); }));
    const std::size_t ranks_per_group = std::max<std::size_t>(2 * width, 16);
    return request.rank / ranks_per_group % std::max<std::size_t>(spare / width, 1) * width;
}

std::string describe_obstacles(const PlacementRequest& request, std::span<const Node* const> nodes,
                               const coding::Scheme& scheme) {
    constexpr std::size_t most_named = 12;
    std::vector<std::string> named;
    for (const Node* node : nodes) {
        const char* reason = obstacle(*node, request, scheme);
        if (reason != nullptr && named.size() < most_named) named.push_back(fmt::format("{} {}", node->name, reason));
    }
    return named.empty() ? "" : fmt::format(" ({}{})", base::join(named), named.size() == most_named ? ", ..." : "");
}

}  // namespace

coding::Scheme wanted_scheme(const std::string& scheme, std::span<const Node* const> nodes) {
    return coding::is_automatic(scheme) ? automatic_scheme(nodes) : coding::parse_scheme(scheme);
}

Placement place_segment(const PlacementRequest& request, std::span<const Node* const> nodes) {
    const coding::Scheme wanted = wanted_scheme(request.scheme, nodes);

    // Narrowing makes the fragments larger, which can rule out more nodes.
    coding::Scheme scheme = wanted;
    std::vector<const Node*> usable;
    while ((usable = candidates(request, nodes, scheme)).size() < scheme.fragments()) {
        if (usable.size() <= wanted.parity) {
            base::fail(base::Code::unavailable, "{} needs at least {} in separate failure domains, and has {}{}",
                       to_string(wanted), base::counted(wanted.parity + 1, "usable node"), usable.size(),
                       describe_obstacles(request, nodes, scheme));
        }
        scheme = coding::narrow(scheme, usable.size());
    }

    const auto first = usable.begin() + static_cast<std::ptrdiff_t>(first_of_group(request, usable, scheme));
    Placement placement{scheme, {first, first + scheme.fragments()}};
    if (scheme != wanted) {
        placement.warning =
            fmt::format("{} narrowed to {}: only {} can take fragments{}", to_string(wanted), to_string(scheme),
                        base::counted(usable.size(), "node"), describe_obstacles(request, nodes, scheme));
    }
    return placement;
}

const Node* place_fragment(const PlacementRequest& request, const std::set<base::StoreId>& siblings,
                           std::span<const Node* const> nodes) {
    std::set<std::string> taken;
    for (const Node* node : nodes) {
        if (siblings.contains(node->report.store)) taken.insert(domain_of(*node));
    }
    std::vector<const Node*> others;
    std::ranges::copy_if(nodes, std::back_inserter(others),
                         [&](const Node* node) { return !taken.contains(domain_of(*node)); });
    const std::vector<const Node*> usable = candidates(request, others, coding::Scheme{});
    return usable.empty() ? nullptr : usable[0];
}

}  // namespace ckpt::cdrm
