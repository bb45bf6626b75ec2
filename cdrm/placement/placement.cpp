#include "cdrm/placement/placement.h"

#include <algorithm>
#include <boost/endian/conversion.hpp>
#include <tuple>
#include <unordered_set>

#include "cdrm/topology/failure_domains.h"
#include "common/base/digest.h"
#include "common/base/text.h"
#include "common/segment/layout.h"

namespace ckpt::cdrm {
namespace {

using segment::exclusive_kind;

// The width comes from all the nodes that offer storage, and not from those that are up or have room, because an outage
// must never lower the parity.
coding::Scheme automatic_scheme(std::span<const Node* const> nodes) {
    std::set<std::string> domains;
    for (const Node* node : nodes) {
        if (node->is_for_storage()) domains.insert(domain_of(*node, exclusive_kind));
    }
    const auto width = static_cast<unsigned>(std::clamp<std::size_t>(domains.size(), 1, 10));
    if (width <= 3) return {coding::CodeId::replica, 1, width - 1};
    return {coding::CodeId::ida, width - 2, 2};
}

std::uint64_t room_for(const PlacementRequest& request, const coding::Scheme& scheme) {
    return segment::share_bytes(scheme, request.size_bytes) + 4 * base::KiB;
}

// Says why a node cannot take a fragment, or returns null if it can.
const char* obstacle(const Node& node, const PlacementRequest& request, std::uint64_t room_bytes) {
    if (node.state != schemas::NodeState::idle) return name_of(node.state);
    if (std::ranges::count(request.avoid, node.report.store) > 0) return "failed";
    if (node.report.only_computes) return "only computes";
    if (node.report.free_bytes < room_bytes) return "full";
    return nullptr;
}

bool is_local_copy(const Node& node, const PlacementRequest& request, const coding::Scheme& scheme) {
    return scheme.code == coding::CodeId::replica && node.name == request.own_node;
}

// The nodes that can take a fragment, best first.
std::vector<const Node*> candidates(const PlacementRequest& request, std::span<const Node* const> nodes,
                                    const coding::Scheme& scheme) {
    struct Entry {
        int tier;
        std::uint64_t score;
        const Node* node = nullptr;

        bool operator<(const Entry& other) const {
            return tier != other.tier ? tier < other.tier : score < other.score;
        }
    };
    const std::unordered_set<std::string_view> job_nodes(request.job_nodes.begin(), request.job_nodes.end());
    const std::uint64_t room_bytes = room_for(request, scheme);
    std::vector<Entry> ranked;
    std::string names = request.job + '\0';
    for (const Node* node : nodes) {
        if (obstacle(*node, request, room_bytes) != nullptr) continue;
        const base::Digest digest =
            base::digest_of(base::bytes_of(names.replace(request.job.size() + 1, names.size(), node->name)));
        ranked.push_back({is_local_copy(*node, request, scheme) ? 0
                          : job_nodes.contains(node->name)      ? 2
                                                                : 1,
                          boost::endian::load_big_u64(reinterpret_cast<const unsigned char*>(digest.bytes.data())),
                          node});
    }
    std::sort(ranked.begin(), ranked.end());
    // The job's nodes each hold a local copy anyway. So they form a ring, and no one of them takes every other copy.
    if (!ranked.empty() && ranked[0].tier == 0) {
        const auto first_with = [&](std::uint64_t score) {
            return std::lower_bound(ranked.begin(), ranked.end(), Entry{2, score});
        };
        std::rotate(first_with(0), first_with(ranked[0].score), ranked.end());
    }
    std::vector<const Node*> best_first;
    best_first.reserve(ranked.size());
    for (const Entry& entry : ranked) best_first.push_back(entry.node);
    return best_first;
}

std::vector<const Node*> first_of_each_domain(std::span<const Node* const> candidates) {
    std::vector<const Node*> firsts;
    std::set<std::string_view> labels;
    for (const Node* node : candidates) {
        const std::string_view label = label_of(*node, exclusive_kind);
        if (label.empty() || labels.insert(label).second) firsts.push_back(node);
    }
    return firsts;
}

// A checkpoint needs all of its groups, so a job gets another one only when its ranks would swamp those it has.
std::size_t ranks_per_group(std::size_t width) {
    return std::max<std::size_t>(2 * width, 16);
}

// Counts the nodes that do not run the job. The job's own nodes are ranked last, so a binary search finds the boundary.
std::size_t count_spares(const PlacementRequest& request, const std::vector<const Node*>& ranked) {
    const auto is_spare = [&](const Node* node) { return !request.job_nodes.contains(node->name); };
    return std::partition_point(ranked.begin(), ranked.end(), is_spare) - ranked.begin();
}

// How many groups of this width fit on the nodes that do not run the job. `usable` has one node from each domain.
std::size_t most_groups(const PlacementRequest& request, const std::vector<const Node*>& usable, std::size_t width) {
    return std::max<std::size_t>(count_spares(request, usable) / width, 1);
}

// Brings the nodes of the rank's group to the front. Those of earlier groups go behind the other spares, where they are
// taken only if the spread needs them.
void put_group_first(const PlacementRequest& request, std::vector<const Node*>& candidates, std::size_t width) {
    const std::vector<const Node*> usable = first_of_each_domain(candidates);
    const std::size_t group = request.rank / ranks_per_group(width) % most_groups(request, usable, width);
    const std::unordered_set<const Node*> earlier(usable.begin(), usable.begin() + group * width);
    std::set<std::string_view> earlier_labels;
    for (const Node* node : earlier) earlier_labels.insert(label_of(*node, exclusive_kind));
    std::stable_partition(candidates.begin(), candidates.begin() + count_spares(request, candidates),
                          [&](const Node* node) {
                              const std::string_view label = label_of(*node, exclusive_kind);
                              return label.empty() ? !earlier.contains(node) : !earlier_labels.contains(label);
                          });
}

// Returns one node for each fragment. The caller makes sure that there are enough candidates.
std::vector<const Node*> choose_targets(const PlacementRequest& request, std::vector<const Node*> candidates,
                                        const coding::Scheme& scheme) {
    std::vector<const Node*> targets;
    if (is_local_copy(*candidates[0], request, scheme)) {
        targets.push_back(candidates[0]);
    } else {
        put_group_first(request, candidates, scheme.shares());
    }
    for (const Node* node : spread(candidates, scheme.shares() - targets.size(), targets)) targets.push_back(node);
    targets.resize(scheme.fragments());
    for (unsigned i = scheme.shares(); i < targets.size(); ++i) targets[i] = targets[scheme.share_of(i)];
    return targets;
}

bool is_as_safe(const PlacementRequest& request, const coding::Scheme& scheme, std::span<const Node* const> targets,
                std::span<const Node* const> before) {
    const auto runs_job = [&](const Node* node) { return request.job_nodes.contains(node->name); };
    return std::ranges::count_if(targets, runs_job) <= std::ranges::count_if(before, runs_job) &&
           std::ranges::all_of(segment::spread_kinds, [&](const segment::DomainKind& kind) {
               return domain_margin(kind, scheme.data, targets) >= domain_margin(kind, scheme.data, before);
           });
}

std::vector<const Node*> choose_fast_targets(const PlacementRequest& request, std::vector<const Node*> candidates,
                                             const coding::Scheme& scheme) {
    std::vector<const Node*> targets = choose_targets(request, candidates, scheme);
    // The spare that replaces a slow node may be slow too, so this goes on until every slow target has been tried once.
    std::set<const Node*> tried;
    const auto is_slow = [&](const Node* node) {
        return std::ranges::count(request.slow, node->report.store) > 0 && !tried.contains(node);
    };
    for (auto slow = std::ranges::find_if(targets, is_slow); slow != targets.end();
         slow = std::ranges::find_if(targets, is_slow)) {
        tried.insert(*slow);
        std::vector<const Node*> others = candidates;
        std::erase(others, *slow);
        if (first_of_each_domain(others).size() < scheme.shares()) continue;
        std::vector<const Node*> faster = choose_targets(request, others, scheme);
        if (!is_as_safe(request, scheme, faster, targets)) continue;
        candidates = std::move(others);
        targets = std::move(faster);
    }
    return targets;
}

std::string describe_obstacles(const PlacementRequest& request, std::span<const Node* const> nodes,
                               const coding::Scheme& scheme) {
    constexpr std::size_t most_named = 12;
    const std::uint64_t room_bytes = room_for(request, scheme);
    std::vector<std::string> named;
    for (const Node* node : nodes) {
        const char* reason = obstacle(*node, request, room_bytes);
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

    // Narrowing makes the fragments larger, which can rule out more nodes, so it is repeated until the scheme fits.
    coding::Scheme scheme = wanted;
    std::vector<const Node*> ranked;
    std::size_t usable = 0;
    while (true) {
        ranked = candidates(request, nodes, scheme);
        usable = first_of_each_domain(ranked).size();
        if (usable >= scheme.shares()) break;
        if (usable <= wanted.tolerance()) {
            base::fail(base::Code::unavailable, "{} needs at least {} in separate failure domains, and has {}{}",
                       to_string(wanted), base::counted(wanted.tolerance() + 1, "usable node"), usable,
                       describe_obstacles(request, nodes, scheme));
        }
        scheme = coding::narrow(scheme, usable);
    }

    Placement placement{scheme, choose_fast_targets(request, std::move(ranked), scheme)};
    if (scheme != wanted) {
        placement.warning =
            fmt::format("{} narrowed to {}: only {} can take fragments{}", to_string(wanted), to_string(scheme),
                        base::counted(usable, "node"), describe_obstacles(request, nodes, scheme));
    }
    return placement;
}

bool fits(const PlacementRequest& request, std::span<const Node* const> nodes) {
    const coding::Scheme scheme = wanted_scheme(request.scheme, nodes);
    const std::uint64_t room_bytes = room_for(request, scheme);
    std::set<std::string> domains;
    for (const Node* node : nodes) {
        if (obstacle(*node, request, room_bytes) == nullptr) domains.insert(domain_of(*node, exclusive_kind));
        if (domains.size() >= scheme.shares()) return true;
    }
    return false;
}

std::vector<const Node*> rank_nodes(const PlacementRequest& request, std::span<const Node* const> nodes) {
    return candidates(request, nodes, coding::Scheme{});
}

std::size_t count_domains(std::span<const Node* const> nodes) {
    return first_of_each_domain(nodes).size();
}

void keep_first_domains(std::vector<const Node*>& nodes, std::size_t most) {
    std::set<std::string> domains;
    const auto is_too_many = [&](const Node* node) {
        domains.insert(domain_of(*node, exclusive_kind));
        return domains.size() > most;
    };
    nodes.erase(std::ranges::find_if(nodes, is_too_many), nodes.end());
}

Groups groups_for(PlacementRequest request, const std::vector<const Node*>& ranked, const coding::Scheme& scheme,
                  unsigned ranks) {
    constexpr std::size_t most_sampled = 4;
    const std::size_t width = scheme.shares();
    Groups groups;
    if (ranks > ranks_per_group(width)) {
        groups.count = std::min((ranks - 1) / ranks_per_group(width) + 1,
                                most_groups(request, first_of_each_domain(ranked), width));
    }
    std::vector<const Node*> first = ranked;
    keep_first_domains(first, std::max(sampled_domains, most_sampled * width));
    for (std::size_t group = 0; group < std::min(groups.count, most_sampled); ++group) {
        request.rank = group * ranks_per_group(width);
        groups.sample.push_back(choose_targets(request, first, scheme));
        groups.sample.back().resize(width);
    }
    return groups;
}

const Node* place_share(const PlacementRequest& request, const Siblings& siblings, std::span<const Node* const> nodes) {
    std::vector<const Node*> staying;
    std::set<std::string> not_yet_free;
    for (const Node* node : nodes) {
        if (siblings.staying.contains(node->report.store)) staying.push_back(node);
        if (siblings.leaving.contains(node->report.store)) not_yet_free.insert(domain_of(*node, exclusive_kind));
    }
    std::vector<const Node*> ranked = candidates(request, nodes, coding::Scheme{});
    std::erase_if(ranked, [&](const Node* node) { return not_yet_free.contains(domain_of(*node, exclusive_kind)); });
    const std::vector<const Node*> chosen = spread(ranked, 1, staying);
    return chosen.empty() ? nullptr : chosen[0];
}

bool could_spread_wider(const std::string& job, const schemas::SegmentRecord& segment,
                        std::span<const Node* const> nodes) {
    if (std::ranges::all_of(nodes, [](const Node* node) { return node->report.labels.empty(); })) return false;
    const coding::Scheme scheme = segment::to_scheme(segment.shape.code);
    const PlacementRequest request{.job = job, .size_bytes = segment.shape.size_bytes};
    std::vector<const Node*> ranked = candidates(request, nodes, scheme);
    if (first_of_each_domain(ranked).size() < scheme.shares()) return false;
    const std::vector<const Node*> anew = choose_targets(request, std::move(ranked), scheme);

    std::vector<const Node*> holders;
    for (const base::StoreId& store : segment.stores) {
        const auto holder = std::ranges::find_if(nodes, [&](const Node* node) { return node->report.store == store; });
        holders.push_back(holder != nodes.end() ? *holder : nullptr);
    }
    for (const segment::DomainKind& kind : segment::spread_kinds) {
        const int gain = domain_margin(kind, scheme.data, anew) - domain_margin(kind, scheme.data, holders);
        if (gain != 0) return gain > 0;
    }
    return false;
}

}  // namespace ckpt::cdrm
