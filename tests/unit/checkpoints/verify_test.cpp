#include "client/checkpoints/verify.h"

#include <gtest/gtest.h>

#include "common/segment/layout.h"

namespace ckpt::checkpoints {
namespace {

// Fragment N is on node-N.
store::SegmentCheck segment_without(const std::vector<unsigned>& lost) {
    store::SegmentCheck check{{.code = segment::to_record(coding::parse_scheme("ida:2+2"))}, 4};
    for (const unsigned fragment : lost) {
        const base::Error error(base::Code::unavailable, "offline");
        check.faults.try_emplace(fragment, store::SegmentCheck::Fault{fmt::format("node-{}", fragment), error});
    }
    return check;
}

TEST(VerifyVerdict, OfAnIntactVersionIsItsSchemesTolerance) {
    const Verdict verdict = judge_version("job", 5, {segment_without({}), segment_without({})});
    EXPECT_EQ(verdict.fragments, 8);
    EXPECT_EQ(verdict.can_lose, 2);
    EXPECT_TRUE(verdict.problems.empty());
}

TEST(VerifyVerdict, GoesByTheWorstSegmentAndCountsFaultsByNode) {
    const Verdict verdict =
        judge_version("job", 5, {segment_without({3}), segment_without({0, 3}), segment_without({})});
    EXPECT_EQ(verdict.can_lose, 0);
    ASSERT_EQ(verdict.problems.size(), 2);
    EXPECT_EQ(verdict.problems[1].node, "node-3");
    EXPECT_EQ(verdict.problems[1].fragments, 2);
    EXPECT_EQ(judge_version("job", 5, {segment_without({0, 1, 2})}).can_lose, -1);
}

}  // namespace
}  // namespace ckpt::checkpoints
