#include "libckpt/memory/groups.h"

#include <gtest/gtest.h>

namespace ckpt::memory {
namespace {

using schemas::MemoryCode;
using Members = std::vector<std::vector<std::uint32_t>>;

// One letter for each rank's node.
Grouping group(MemoryCode code, const std::string& letters, unsigned parity_ranks = 0) {
    std::vector<std::string> nodes;
    for (const char letter : letters) nodes.emplace_back(1, letter);
    return form_groups({code, 8}, nodes, nodes.size() - parity_ranks);
}

Members members_of(const Grouping& grouping) {
    Members members;
    for (const schemas::MemoryGroup& one : grouping.groups) members.push_back(one.members);
    return members;
}

TEST(Groups, KeepTheRanksOfANodeApart) {
    EXPECT_EQ(members_of(group(MemoryCode::rdp, "aabbccdd")), (Members{{0, 2, 4, 6}, {1, 3, 5, 7}}));
    EXPECT_EQ(members_of(group(MemoryCode::rdp, "abcdabcd")), (Members{{0, 1, 2, 3}, {4, 5, 6, 7}}));
    EXPECT_EQ(group(MemoryCode::rdp, "aabbccdd").warning, "");
}

TEST(Groups, AreOfEvenSizesUpToTheLimit) {
    EXPECT_EQ(members_of(group(MemoryCode::bcode, "abcdefghi")), (Members{{0, 2, 4, 6, 8}, {1, 3, 5, 7}}));
}

TEST(Groups, SayHowLittleTheySurviveOnTooFewNodes) {
    EXPECT_NE(group(MemoryCode::rdp, "aaaabbbb").warning.find("only 1 node"), std::string::npos);
    EXPECT_NE(group(MemoryCode::rdp, "aaaaaa").warning.find("of no node"), std::string::npos);
    EXPECT_EQ(group(MemoryCode::rdp, "aaaaaa").groups.size(), 1);
    EXPECT_EQ(group(MemoryCode::bcode, "ab").groups.at(0).code, MemoryCode::parity);
    EXPECT_EQ(group(MemoryCode::rs, "a").groups.at(0).code, MemoryCode::copy);
}

TEST(Groups, EndInTheirOwnParityRanks) {
    EXPECT_EQ(members_of(group(MemoryCode::rdp, "aabbccdd", 4)), (Members{{0, 2, 4, 6}, {1, 3, 5, 7}}));
}

}  // namespace
}  // namespace ckpt::memory
