// Which checkpoints count as restorable.
#include "tests/unit/cdrm/managed_cluster.h"

namespace ckpt::cdrm {
namespace {

using namespace std::chrono_literals;
using base::Code;
using tests::fails_with;

class Reach : public ManagedCluster {
protected:
    int can_lose() { return cdrm->checkpoints.list("heat").back().can_lose; }
};

TEST_F(Reach, TellsNoCheckpointFromOneThatIsOutOfReach) {
    EXPECT_THAT([&] { open(); }, fails_with(Code::not_found, "no checkpoint"));
    save();
    switch_off("a");
    EXPECT_EQ(open().checkpoint.version, 1);
    switch_off("c");
    EXPECT_THAT([&] { open(); }, fails_with(Code::unavailable, "1 more of a, c"));
}

TEST_F(Reach, FallsBackToAnOlderVersionWithAWarning) {
    save();
    save();
    const base::SegmentId newest = open().checkpoint.segments[0].id;
    for (const char* name : {"a", "b"}) {
        nodes[name].fragments.erase(newest);
        send_inventory(name);
    }
    EXPECT_EQ(open().checkpoint.version, 1);
    EXPECT_THAT(open().warning, testing::HasSubstr("version 2"));
    EXPECT_THAT([&] { open(2); }, fails_with(Code::unavailable, "version 2"));
}

TEST_F(Reach, DoesNotCountANodeThatCameBackWiped) {
    save();
    nodes["a"] = {nodes["a"].report};
    nodes["a"].report.store = base::StoreId::random();
    pass(1s);
    EXPECT_EQ(can_lose(), 0);
}

TEST_F(Reach, IgnoresAListingThatIsOlderThanTheCommit) {
    const schemas::ReportInventory before = listing_of("a");
    save();
    cdrm->nodes.on_inventory("a", before);
    EXPECT_EQ(can_lose(), 1);
}

TEST_F(Reach, CountsALostFragmentAgainWhenItReappears) {
    save();
    const auto held = std::exchange(nodes["a"].fragments, {});
    send_inventory("a");
    EXPECT_EQ(can_lose(), 0);
    nodes["a"].fragments = held;
    send_inventory("a");
    EXPECT_EQ(can_lose(), 1);
}

TEST_F(Reach, HasTheRecordSentToAHolderThatMissedIt) {
    nodes["a"].failing = true;
    save();
    nodes["a"].failing = false;
    send_inventory("a");
    deliver_records();
    EXPECT_THAT(nodes["a"].records, testing::ElementsAre(open().checkpoint.id));
}

}  // namespace
}  // namespace ckpt::cdrm
