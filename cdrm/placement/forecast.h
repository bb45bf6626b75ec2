// How likely each node is to be out of reach when a checkpoint is wanted, and which nodes go together. Decisions only.
//
// A node is out of reach when it is offline or refuses reads. A busy one normally serves them.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "cdrm/topology/availability.h"

namespace ckpt::cdrm {

// One way that things may stand at a restore. Within it, nodes are out of reach independently.
struct Scenario {
    double weight = 0;          // those of an account add up to 1
    std::vector<float> risk{};  // by column
};

struct Forecast {
    // Each node's column in the vectors below. Column 0 stands for every node that has no history.
    std::map<std::string, std::size_t> columns{};
    // These are two accounts of what is to come, and the worse one counts. In `scenarios`, each past wave comes again
    // with the same strength and takes nodes by their habits, which shows bad luck that the history was too short to
    // contain. In `replays`, which may be empty, each wave takes the very same nodes, which shows who leaves with whom.
    std::vector<Scenario> scenarios{};
    std::vector<Scenario> replays{};
    std::vector<double> overall_risk{};  // by column, over `scenarios`
    std::set<std::string> long_gone{};   // offline for the last week that the manager watched
    unsigned watched_hours = 0;
    unsigned wave_hours = 0;

    std::size_t column_of(const std::string& node) const;
};

// The risk that is assumed for a node with no history.
constexpr double new_node_risk = 0.01;

// A forecast for nodes that are all alike. A share `wave_share` of the restores comes during a wave, in which each node
// leaves with the chance `wave_risk`.
Forecast uniform_forecast(double node_risk, double wave_risk = 0, double wave_share = 0);

// The forecast for a restore within an hour of the save. It uses every hour of the history but the one under way.
//
// An hour counts by the number of nodes that stopped being idle in it, since that is when jobs restart. One in which
// far more nodes went out of reach than usual is a wave, and gives scenarios of its own. What a node does in the other
// hours makes its independent risk.
Forecast forecast_from(const AvailabilityDays& days, std::int64_t local_seconds);

}  // namespace ckpt::cdrm
