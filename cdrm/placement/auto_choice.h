// What `auto` stands for: the cheapest scheme, and the nodes for it, that meet a target. Decisions only.
#pragma once

#include <optional>

#include "cdrm/placement/reliability.h"

namespace ckpt::cdrm {

struct Outlook {
    std::span<const Node* const> nodes;
    const Forecast& forecast;
    DomainRisks domains{};
    double target = 0;
};

struct Saver {
    std::string job{};
    unsigned ranks = 1;
    std::set<std::string> job_nodes{};
};

struct AutoChoice {
    coding::Scheme scheme{};
    double most_node_risk = 1;  // nodes with a higher overall risk are left out
    double loss = 0;
    // These two point into the outlook's nodes. Placing the scheme on the pool gives the groups.
    std::vector<const Node*> pool{};
    Groups groups{};
};

// The scheme with the least parity that `auto` allows. That is two fragments, or as many as the cluster has failure
// domains for. Those that are offline count, for an outage must never lower the parity, until a week has passed.
coding::Scheme least_scheme(const Outlook& outlook);

// Chooses the scheme that stores least and meets the target. It allows as many of the idle nodes as it can, so that
// jobs do not all crowd onto the steadiest. If no scheme meets the target, it takes the cheapest that comes close to
// the best. Returns nothing when too few nodes are idle for the least parity.
//
// A `standing` choice that is still good enough gives way only to a cheaper one that is good with room to spare.
std::optional<AutoChoice> choose_scheme(const Saver& saver, const Outlook& outlook,
                                        const AutoChoice* standing = nullptr);

// Weighs the standing scheme and risk limit on the nodes as they are now. Returns nothing when they no longer fit.
std::optional<AutoChoice> weigh_again(const Saver& saver, const Outlook& outlook, const AutoChoice& standing);

// The highest chance of loss that still counts as being as good as a choice that has `loss`.
double acceptable_loss(double loss, double target);

}  // namespace ckpt::cdrm
