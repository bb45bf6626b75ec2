// Throws dice for a cluster and counts the checkpoints that are lost. It shares no code with the product.
#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <vector>

namespace ckpt::tests {

struct DiceCluster {
    struct Outage {
        double chance = 0;
        std::vector<unsigned> nodes{};
    };

    std::vector<double> node_risks{};
    std::vector<Outage> outages{};
    double morning_share = 0;
    double morning_risk = 0;
    unsigned at_once = 0;  // so many more fail, drawn from all

    // The node of each fragment, for each group, and how many fragments give the bytes back.
    std::vector<std::vector<unsigned>> groups{};
    unsigned needed = 0;
};

// Groups of `width` side by side, with so many fragments on each node.
inline std::vector<std::vector<unsigned>> side_by_side(unsigned count, unsigned width, unsigned each = 1) {
    std::vector<std::vector<unsigned>> groups(count);
    for (unsigned node = 0; node < count * width; ++node) groups[node / width].resize((node % width + 1) * each, node);
    return groups;
}

inline unsigned count_losses(const DiceCluster& cluster, unsigned trials) {
    std::mt19937_64 random(2012);
    const auto happens = [&](double chance) {
        return chance > 0 && static_cast<double>(random() >> 11) * 0x1p-53 < chance;
    };
    std::vector<unsigned> order(cluster.node_risks.size());
    std::iota(order.begin(), order.end(), 0);
    std::vector<char> is_out(order.size());
    unsigned losses = 0;
    for (unsigned trial = 0; trial < trials; ++trial) {
        const bool is_morning = happens(cluster.morning_share);
        for (std::size_t node = 0; node < is_out.size(); ++node)
            is_out[node] = happens(cluster.node_risks[node]) || (is_morning && happens(cluster.morning_risk));
        for (const DiceCluster::Outage& outage : cluster.outages) {
            if (!happens(outage.chance)) continue;
            for (const unsigned node : outage.nodes) is_out[node] = true;
        }
        for (unsigned i = 0; i < cluster.at_once; ++i) {
            std::swap(order[i], order[i + random() % (order.size() - i)]);
            is_out[order[i]] = true;
        }
        losses += std::ranges::any_of(cluster.groups, [&](const std::vector<unsigned>& group) {
            return std::ranges::count_if(group, [&](unsigned node) { return !is_out[node]; }) < cluster.needed;
        });
    }
    return losses;
}

// Within four standard errors. It fails too if the dice saw too few of either outcome to tell a wrong model apart.
inline testing::AssertionResult agrees(double claimed, const DiceCluster& cluster, unsigned trials) {
    const unsigned losses = count_losses(cluster, trials);
    const double seen = static_cast<double>(losses) / trials;
    const double errors = (seen - claimed) / std::sqrt(claimed * (1 - claimed) / trials);
    std::printf("model %.5f, dice %.5f in %u trials: %+.1f standard errors\n", claimed, seen, trials, errors);
    if (std::min(losses, trials - losses) < 100) return testing::AssertionFailure() << losses << " losses say little";
    if (std::abs(errors) <= 4) return testing::AssertionSuccess();
    return testing::AssertionFailure() << "the model says " << claimed << ", and the dice " << seen;
}

}  // namespace ckpt::tests
