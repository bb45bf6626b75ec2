// Estimates each node's true rate of loss from a short history. Decisions only.
#pragma once

#include <tuple>
#include <vector>

namespace ckpt::cdrm {

// Counts the hours in which one node could have held a recent checkpoint, and those of them in which it was out of
// reach.
struct LossTally {
    unsigned exposed = 0;
    unsigned lost = 0;

    bool operator<(const LossTally& other) const {
        return std::tie(exposed, lost) < std::tie(other.exposed, other.lost);
    }
};

// Among a hundred equal nodes some will have a clean record by luck, and whoever picks those expects far too much of
// them. So this is empirical Bayes: it fits the mix of rates that best explains all of the tallies, and gives each node
// its mean under that mix. Nodes stay apart only as far as the cluster shows that they differ.
std::vector<double> loss_rates(const std::vector<LossTally>& tallies);

}  // namespace ckpt::cdrm
