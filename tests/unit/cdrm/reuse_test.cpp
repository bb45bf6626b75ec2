#include "cdrm/topology/failure_rate.h"
#include "tests/unit/cdrm/managed_cluster.h"

namespace ckpt::cdrm {
namespace {

using namespace std::chrono_literals;
using Reuse = ManagedCluster;

TEST_F(Reuse, KeepsASegmentThroughRetentionAndRemovalUntilTheSaveEnds) {
    save();
    const base::SegmentId old = cdrm->catalog.segments(cdrm->catalog.checkpoints("heat").at(0).head.id).at(0).record.id;
    const schemas::SaveKey key = next_save();
    ASSERT_EQ(cdrm->saves.reuse({key, "ida:2+1", {old}}).segments.size(), 1);
    cdrm->catalog.mark_removed("heat", 0);
    pass(3s);
    ASSERT_THAT(versions(), testing::IsEmpty());

    schemas::FinishPart part = write_part(key);
    part.part.segments.push_back(old);
    finish(part);
    deliver_records();
    pass(3s);
    EXPECT_EQ(open().checkpoint.segments.size(), 2);
    EXPECT_TRUE(nodes["a"].fragments.contains(old));
}

TEST_F(Reuse, OfASegmentThatWasNotGrantedFailsTheSave) {
    save();
    const base::SegmentId old = open().checkpoint.segments.at(0).id;
    const schemas::SaveKey key = next_save();
    EXPECT_THAT(cdrm->saves.reuse({key, "ida:1+2", {old, base::SegmentId::random()}}).segments, testing::IsEmpty());
    schemas::FinishPart part = write_part(key);
    part.part.segments.push_back(old);
    EXPECT_FALSE(finish(part)->value().ok());
}

using FailureRate = ManagedCluster;

TEST_F(FailureRate, RisesWithEachNodeThatVanishesAndOutlivesTheManager) {
    const auto mean = [&](const std::set<std::string>& names) {
        return seconds_between_failures(cdrm->nodes.states().list(), names, 1);
    };
    EXPECT_NEAR(mean({"a", "b"}), 86400.0 / 2, 10);
    switch_off("a");
    restart_manager();
    EXPECT_NEAR(mean({"a", "b"}), 86400.0 / 3, 10);
    EXPECT_NEAR(mean({}), 86400.0 * 3 / 4, 10);
}

}  // namespace
}  // namespace ckpt::cdrm
