#include "em/rank_placement.h"

#include "tests/support/errors.h"

namespace ckpt::em {
namespace {

std::string place(unsigned ranks, const std::map<std::string, unsigned>& in_use = {},
                  const std::vector<std::string>& suspects = {}) {
    const std::vector<NodeView> nodes = {{"a", {}, 2, true}, {"x", {}, 9, false}, {"b", {}, 2, true}};
    std::string names;
    for (const schemas::RankRecord& rank : place_ranks(ranks, nodes, in_use, suspects)) names += rank.node;
    return names;
}

TEST(Ranks, AreSpreadOverTheFreeSlots) {
    EXPECT_EQ(place(4), "abab");
    EXPECT_EQ(place(3, {{"a", 1}}), "bab");
    EXPECT_EQ(place(2, {{"a", 5}}), "bb");
}

TEST(Ranks, GoToSuspectNodesOnlyWhenTheOthersAreFull) {
    EXPECT_EQ(place(3, {}, {"a"}), "bba");
}

TEST(Ranks, ThatDoNotFitSayWhereTheSlotsAre) {
    EXPECT_THAT(
        [] {
            place(4, {{"b", 1}});
        },
        tests::fails_with(base::Code::unavailable, "1 in use, 9 on nodes that are away"));
}

TEST(RankPlacement, SendsRanksBackToTheirMemory) {
    const std::vector<NodeView> nodes = {
        {"a", {}, 1, true}, {"b", {}, 1, true}, {"c", {}, 1, false}, {"d", {}, 4, true}};
    std::string placed;
    for (const schemas::RankRecord& rank : place_ranks(3, nodes, {}, {"a"}, {"b", "c", "a"})) placed += rank.node;
    EXPECT_EQ(placed, "bda");
}

}  // namespace
}  // namespace ckpt::em
