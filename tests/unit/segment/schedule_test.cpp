#include "common/segment/schedule.h"

#include <set>

#include "common/segment/pace.h"
#include "tests/support/errors.h"

namespace ckpt::segment {
namespace {

using namespace std::chrono_literals;
using base::KiB;
using base::MiB;
using testing::ElementsAre;

TEST(Order, FirstIsAlikeForAllRanksAndHashStartsEachAtItsOwnNode) {
    EXPECT_THAT(TransferSchedule({Order::first}, 6).next_round(4), ElementsAre(0, 1, 2, 3));
    EXPECT_THAT(TransferSchedule({Order::hash}, 6).next_round(4), ElementsAre(2, 3, 0, 1));
}

TEST(Order, RandomGivesEveryNodeOneTurnInARoundAndChanges) {
    TransferSchedule schedule({Order::random});
    std::set<std::vector<unsigned>> rounds;
    for (int i = 0; i < 50; ++i) rounds.insert(schedule.next_round(4));
    EXPECT_GT(rounds.size(), 1);
    for (const auto& round : rounds) EXPECT_THAT(round, testing::UnorderedElementsAre(0, 1, 2, 3));
}

TEST(BlockSize, FollowsTheNodesSpeedUnlessItIsSet) {
    const Layout layout(shape_for(coding::parse_scheme("ida:8+2"), 32 * MiB));
    EXPECT_EQ(TransferSchedule().pieces_per_block(layout, 0), 1);
    EXPECT_EQ(TransferSchedule().pieces_per_block(layout, 1e6), 1);
    EXPECT_EQ(TransferSchedule().pieces_per_block(layout, 1e9), 4);
    EXPECT_EQ(TransferSchedule({.block_bytes = 2 * MiB}).pieces_per_block(layout, 0), 8);
    EXPECT_EQ(TransferSchedule({.block_bytes = 16 * KiB}).pieces_per_block(layout, 1e9), 1);
}

// Three nodes, which always have a block to answer.
class Pacing : public testing::Test {
protected:
    static constexpr std::uint64_t block_bytes = 256 * KiB;

    Pacing() {
        for (const base::StoreId& node : nodes) pace.begin(node, block_bytes, now);
    }

    // Each node answers at every so manyth tick, or for 0 never.
    void run(int ticks, const std::array<int, 3>& periods) {
        for (int tick = 1; tick <= ticks; ++tick) {
            pace.tick(now += Pace::tick_period);
            for (std::size_t i = 0; i < nodes.size(); ++i) {
                if (periods[i] == 0 || tick % periods[i] != 0) continue;
                pace.end(nodes[i], block_bytes, now);
                pace.begin(nodes[i], block_bytes, now);
            }
        }
    }
    std::vector<bool> lagging() const { return {pace.lags(nodes[0]), pace.lags(nodes[1]), pace.lags(nodes[2])}; }

    const std::array<base::StoreId, 3> nodes{base::StoreId::random(), base::StoreId::random(), base::StoreId::random()};
    base::Time now{1h};
    Pace pace{Pace::for_writes};
};

TEST_F(Pacing, NamesANodeAtATenthOfTheOthersRate) {
    run(50, {1, 1, 10});
    EXPECT_THAT(lagging(), ElementsAre(false, false, true));
}

TEST_F(Pacing, NamesOneThatHasNeverAnswered) {
    run(20, {0, 1, 1});
    EXPECT_THAT(lagging(), ElementsAre(true, false, false));
}

TEST_F(Pacing, WaitsForALatecomerWhileTheOthersAreSlowToo) {
    run(40, {0, 10, 10});
    EXPECT_THAT(lagging(), testing::Each(false));
}

TEST_F(Pacing, PutsUpWithAThirdOfTheRate) {
    run(50, {1, 1, 3});
    EXPECT_THAT(lagging(), testing::Each(false));
}

TEST_F(Pacing, BlamesNobodyForBeingSlowerThanOneFastNode) {
    run(100, {1, 10, 10});
    EXPECT_THAT(lagging(), testing::Each(false));
}

TEST_F(Pacing, BlamesNobodyForAPauseOfTheClient) {
    run(10, {1, 1, 1});
    pace.end(nodes[0], block_bytes, now);
    pace.end(nodes[1], block_bytes, now);
    pace.tick(now += 1min);
    EXPECT_THAT(lagging(), testing::Each(false));
}

}  // namespace
}  // namespace ckpt::segment
