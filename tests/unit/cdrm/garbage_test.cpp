#include "tests/unit/cdrm/managed_cluster.h"

namespace ckpt::cdrm {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::IsEmpty;

class Freeing : public ManagedCluster {
protected:
    void save_times(int count) {
        while (count-- > 0) save();
    }
    std::size_t fragments() { return nodes["a"].fragments.size(); }
};

TEST_F(Freeing, LeavesTheLastTwoVersions) {
    save_times(4);
    pass(1s);
    EXPECT_THAT(versions(), ElementsAre(3, 4));
    EXPECT_EQ(fragments(), 2);
    EXPECT_EQ(nodes["a"].records.size(), 2);
}

TEST_F(Freeing, WaitsForAReaderEvenWhenTheUserHasRemovedTheCheckpoint) {
    save();
    open();
    save_times(2);
    EXPECT_EQ(cdrm->retention.remove({"heat", 0, writer.lease}), 3);
    EXPECT_EQ(cdrm->retention.remove({"heat", 0, writer.lease}), 3) << "a repeat gets the same answer";
    pass(30s);
    EXPECT_THAT(versions(), IsEmpty());
    EXPECT_EQ(fragments(), 1);
    pass(40s);
    EXPECT_EQ(fragments(), 0);
}

TEST_F(Freeing, WaitsForReadersToComeBackToARestartedManager) {
    save();
    const base::CheckpointId read = open().checkpoint.id;
    save_times(2);
    restart_manager();
    pass(5s);
    writer.pins = {read};
    pass(20s);
    EXPECT_THAT(versions(), ElementsAre(1, 2, 3));
}

TEST_F(Freeing, TakesASegmentThatWasPlacedButNotUsed) {
    const auto key = next_save();
    write_part(key);
    const auto second_try = write_part(key);
    finish(second_try);
    deliver_records();
    pass(1s);
    EXPECT_THAT(nodes["a"].fragments, ElementsAre(testing::Key(second_try.segments[0].id)));
    EXPECT_EQ(nodes["a"].records.size(), 1);
}

TEST_F(Freeing, TakesASaveOnlyOnceItsWriterIsGone) {
    write_part(next_save());
    pass(70s);
    EXPECT_EQ(fragments(), 1);
    writer_is_alive = false;
    pass(70s);
    EXPECT_EQ(fragments(), 0);
}

TEST_F(Freeing, CatchesUpWithANodeThatWasOff) {
    save_times(2);
    switch_off("a");
    save_times(2);
    nodes["a"].on = true;
    pass(2s);
    EXPECT_EQ(fragments(), 0);
}

TEST_F(Freeing, TakesNothingWhenTheNodesAreOffAtTheStart) {
    save_times(2);
    restart_manager();
    switch_off("abc");
    pass(90s);
    for (auto& [name, node] : nodes) node.on = true;
    pass(2s);
    EXPECT_THAT(versions(), ElementsAre(1, 2));
    EXPECT_EQ(fragments(), 2);
}

TEST_F(Freeing, TakesNothingOnTheWordOfAnEmptyCatalog) {
    save_times(2);
    restart_manager("empty.db");
    pass(30s);
    EXPECT_EQ(fragments(), 2);
    EXPECT_EQ(nodes["a"].records.size(), 2);
    EXPECT_THAT(cdrm->nodes.summaries()[0].reason, testing::HasSubstr("does not know"));
}

TEST_F(Freeing, TakesNothingOnTheWordOfAnOldCatalog) {
    save();
    write_part(next_save());
    copy_catalog("old.db");
    save();
    const std::size_t before = fragments();
    writer_is_alive = false;
    restart_manager("old.db");
    pass(30s);
    EXPECT_EQ(fragments(), before);
    EXPECT_EQ(nodes["a"].records.size(), 2);
}

TEST_F(Freeing, TakesASegmentThatWaitsForASlowNodeOnlyIfAnotherCanDoWithoutThatNode) {
    for (const std::string scheme : {"ida:2+1", "replica:2"}) {
        schemas::PlaceSegment request{next_save(), 0, scheme, 1000};
        const schemas::PlaceSegment::Reply first = cdrm->saves.place(request);
        const schemas::Location slow = first.targets[0];
        nodes[slow.node].fragments[first.segment] = 0;
        request.slow = {slow.store};
        request.replaces = first.segment;
        const schemas::PlaceSegment::Reply second = cdrm->saves.place(request);
        pass(1s);
        const bool has_spare = first.targets.size() < nodes.size();
        EXPECT_EQ(second.targets.size(), has_spare ? 2 : 0);
        EXPECT_THAT(second.targets, testing::Not(testing::Contains(slow)));
        EXPECT_EQ(nodes[slow.node].fragments.contains(first.segment), !has_spare);
    }
}

TEST_F(Freeing, SparesASlowSegmentThatHasNoOtherPlaceOrHasBeenReported) {
    schemas::PlaceSegment request{next_save(), 0, "replica:3", 1000};
    request.replaces = cdrm->saves.place(request).segment;
    request.avoid = request.slow = {nodes["a"].report.store};
    EXPECT_THAT(cdrm->saves.place(request).targets, IsEmpty());

    const schemas::PlaceSegment::Reply placed = cdrm->saves.place({request.save, 0, "replica:2", 1000});
    finish({request.save, 2, {0, 1000, {placed.segment}}});
    request = {.save = request.save,
               .scheme = "replica:2",
               .size_bytes = 1000,
               .slow = {placed.targets[0].store},
               .replaces = placed.segment};
    EXPECT_THAT(cdrm->saves.place(request).targets, IsEmpty());
}

}  // namespace
}  // namespace ckpt::cdrm
