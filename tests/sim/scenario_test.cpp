// A quick set of seeds. `./dev simulate` runs many more.
#include "tests/sim/scenario.h"

#include <gtest/gtest.h>

namespace ckpt::sim {
namespace {

class Seeds : public testing::TestWithParam<int> {};
constexpr int seeds_in_a_test = 25;
INSTANTIATE_TEST_SUITE_P(Simulation, Seeds, testing::Range(0, 8 * seeds_in_a_test, seeds_in_a_test));

TEST_P(Seeds, KeepEveryRule) {
    std::uint64_t checkpoints = 0;
    for (int seed = GetParam() + 1; seed <= GetParam() + seeds_in_a_test; ++seed) {
        const Outcome outcome = run_scenario(seed);
        EXPECT_EQ(outcome.violation, "") << "watch it with: ./dev simulate " << seed;
        checkpoints += outcome.counts.at("checkpoints acknowledged");
    }
    EXPECT_GT(checkpoints, seeds_in_a_test);
}

// In these seeds the manager orders a node to drop a copy, reloads its catalog after a failed write, and then gets
// an inventory that the node took before it heard the order. The dropped copy must not count as stored again.
TEST(Simulation, AnInventoryThatArrivesAfterAReloadRevivesNoDroppedCopy) {
    for (const int seed : {884, 1449}) EXPECT_EQ(run_scenario(seed).violation, "") << "seed " << seed;
}

// In this seed the faults stop while the manager waits to reload, and a repair needs one of the draining nodes.
TEST(Simulation, CallsOffADrainThatTheManagerAtFirstRefusesToEnd) {
    EXPECT_EQ(run_scenario(9001).violation, "");
}

TEST(Simulation, ReplaysFromItsSeedAlone) {
    const base::Digest first = run_scenario(7).trace;
    EXPECT_NE(run_scenario(8).trace, first);
    EXPECT_EQ(run_scenario(7).trace, first);
}

}  // namespace
}  // namespace ckpt::sim
