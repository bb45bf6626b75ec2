// The cluster of a chaos run, and its user.
#pragma once

#include <map>
#include <random>

#include "tests/cluster/harness/network_cluster.h"

namespace ckpt::chaos {

using Counts = std::map<std::string, std::uint64_t>;

// Each survives the loss of two nodes, and no more are ever impaired at once.
inline constexpr std::array schemes = {"ida:4+2", "replica:3", "rdp:4", "bcode:5", "paired:4"};
constexpr unsigned tolerance = 2;

class Site {
public:
    static constexpr int nodes = 8;

    explicit Site(std::uint64_t seed);

    // `ckpt` with these arguments, on the manager's host.
    tests::Command start(tests::Words arguments) const;

    // Whether all nodes are idle, and every kept checkpoint survives the loss of two.
    bool is_whole() const;

    // With the time since the start.
    void say(const std::string& line) const;

    unsigned draw(unsigned choices) { return random() % choices; }

    tests::Workplace home;
    tests::NetworkCluster cluster;
    std::mt19937_64 random;
    Counts counts;
    const base::Time started = base::now();
};

}  // namespace ckpt::chaos
