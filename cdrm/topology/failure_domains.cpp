#include "cdrm/topology/failure_domains.h"

#include <algorithm>
#include <array>
#include <map>

#include "common/segment/margin.h"

namespace ckpt::cdrm {
namespace {

// A node with its domains as numbers, which are quicker to compare than labels. The search looks at each node many
// times.
struct Site {
    const Node* node = nullptr;
    std::size_t exclusive = 0;
    std::array<std::size_t, segment::spread_kinds.size()> domains{};
};

// How many of the chosen nodes each domain has.
class Occupancy {
public:
    // Call this only once for each node, since a node with no label gets a new number at each call.
    Site site_of(const Node& node) {
        Site site{&node, number_of(node, segment::exclusive_kind)};
        for (std::size_t k = 0; k < site.domains.size(); ++k)
            site.domains[k] = number_of(node, segment::spread_kinds[k]);
        return site;
    }

    void add(const Site& site, int nodes) {
        counts_[site.exclusive] += nodes;
        for (const std::size_t domain : site.domains) counts_[domain] += nodes;
    }

    // Counts, for each kind of domain, the chosen nodes that would fail together with this one.
    auto crowding(const Site& site) const {
        std::array<int, segment::spread_kinds.size()> crowding{};
        for (std::size_t k = 0; k < crowding.size(); ++k) crowding[k] = counts_[site.domains[k]];
        return crowding;
    }

    // Returns null when every exclusive domain is in use.
    const Site* least_crowded(const std::vector<Site>& sites) const {
        const Site* best = nullptr;
        for (const Site& site : sites) {
            if (counts_[site.exclusive] != 0 || (best != nullptr && crowding(site) >= crowding(*best))) continue;
            best = &site;
            if (crowding(site) == decltype(crowding(site)){}) break;
        }
        return best;
    }

private:
    std::size_t number_of(const Node& node, const segment::DomainKind& kind) {
        const std::string_view label = label_of(node, kind);
        const std::size_t number =
            label.empty() ? counts_.size() : numbers_.try_emplace({kind.name, label}, counts_.size()).first->second;
        if (number == counts_.size()) counts_.push_back(0);
        return number;
    }

    std::map<std::pair<std::string_view, std::string_view>, std::size_t> numbers_;
    std::vector<int> counts_;
};

// Where kinds cut across each other, an early choice can turn out badly. Each exchange lowers the number of pairs of
// nodes that fail together, taken kind by kind, so this ends.
void exchange_while_it_helps(std::vector<const Site*>& chosen, const std::vector<Site>& sites, Occupancy& occupancy) {
    for (bool has_helped = true; has_helped;) {
        has_helped = false;
        for (auto site = chosen.rbegin(); site != chosen.rend(); ++site) {
            occupancy.add(**site, -1);
            const Site* other = occupancy.least_crowded(sites);
            if (occupancy.crowding(*other) < occupancy.crowding(**site)) {
                *site = other;
                has_helped = true;
            }
            occupancy.add(**site, 1);
        }
    }
}

}  // namespace

std::string_view label_of(const Node& node, const segment::DomainKind& kind) {
    if (kind.name == segment::exclusive_kind.name) return node.report.domain;
    for (const schemas::DomainLabel& label : node.report.labels) {
        if (label.kind == kind.name) return label.name;
    }
    return {};
}

std::string domain_of(const Node& node, const segment::DomainKind& kind) {
    const std::string_view label = label_of(node, kind);
    return label.empty() ? "node " + node.name : "label " + std::string(label);
}

int domain_margin(const segment::DomainKind& kind, unsigned needed, std::span<const Node* const> readers) {
    std::map<std::string, unsigned> by_domain;
    for (const Node* reader : readers) {
        if (reader != nullptr) ++by_domain[domain_of(*reader, kind)];
    }
    std::vector<unsigned> readable;
    readable.reserve(by_domain.size());
    for (const auto& [domain, fragments] : by_domain) readable.push_back(fragments);
    return segment::margin_of_groups(needed, std::move(readable));
}

std::vector<schemas::DomainMargin> domain_margins(const std::set<SegmentReaders>& segments) {
    std::vector<schemas::DomainMargin> margins;
    const auto add = [&](const segment::DomainKind& kind) {
        const auto has_label = [&](const Node* node) { return node != nullptr && !label_of(*node, kind).empty(); };
        bool is_in_use = false;
        int least = coding::max_fragments;
        for (const SegmentReaders& readers : segments) {
            is_in_use = is_in_use || std::ranges::any_of(readers.by_fragment, has_label);
            least = std::min(least, domain_margin(kind, readers.needed, readers.by_fragment));
        }
        if (is_in_use && least >= 0) margins.push_back({std::string(kind.name), least});
    };
    for (const segment::DomainKind& kind : segment::spread_kinds) add(kind);
    add(segment::exclusive_kind);
    return margins;
}

std::vector<const Node*> spread(std::span<const Node* const> candidates, std::size_t count,
                                std::span<const Node* const> fixed) {
    Occupancy occupancy;
    for (const Node* node : fixed) occupancy.add(occupancy.site_of(*node), 1);
    std::vector<Site> sites;
    sites.reserve(candidates.size());
    for (const Node* node : candidates) {
        if (std::ranges::count(fixed, node) == 0) sites.push_back(occupancy.site_of(*node));
    }

    std::vector<const Site*> chosen;
    while (chosen.size() < count) {
        const Site* next = occupancy.least_crowded(sites);
        if (next == nullptr) break;
        occupancy.add(*next, 1);
        chosen.push_back(next);
    }
    exchange_while_it_helps(chosen, sites, occupancy);

    std::vector<const Node*> nodes;
    nodes.reserve(chosen.size());
    for (const Site* site : chosen) nodes.push_back(site->node);
    return nodes;
}

}  // namespace ckpt::cdrm
