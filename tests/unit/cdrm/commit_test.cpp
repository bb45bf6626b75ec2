#include "tests/unit/cdrm/managed_cluster.h"

namespace ckpt::cdrm {
namespace {

using namespace std::chrono_literals;
using base::Code;
using testing::ElementsAre;
using testing::IsEmpty;
using tests::fails_with;

class Commit : public ManagedCluster {
protected:
    // Throws the verdict if it is an error, and something else if there is none yet.
    static std::uint64_t version_in(const Verdict& verdict) { return verdict->value().value(); }
};

TEST_F(Commit, WaitsForEveryRankAndThenForTheRecordToBeDurable) {
    const auto key = next_save();
    const auto part1 = write_part(key, 1, 2);
    const auto part0 = write_part(key, 0, 2);
    finish(part1);
    const Verdict first = finish(part1);  // a repeat is not a second rank
    deliver_records();
    const Verdict second = finish(part0);
    EXPECT_FALSE(first->has_value() || second->has_value());
    EXPECT_THAT(versions(), IsEmpty());

    deliver_records();
    EXPECT_EQ(version_in(first), 1);
    EXPECT_EQ(version_in(second), 1);
    EXPECT_TRUE(open().checkpoint.parts == std::vector({part0.part, part1.part}));
}

TEST_F(Commit, WaitsForOneMoreRecordThanItCanLoseNodesNotFragments) {
    const auto key = next_save();
    const schemas::PlaceSegment::Reply placed = cdrm->saves.place({key, 0, "paired:3", 1000});
    schemas::SegmentRecord segment{placed.segment, {placed.code, 1000, 4096}};
    for (const schemas::Location& target : placed.targets) {
        segment.stores.push_back(target.store);
        segment.fragment_digests.push_back(base::Digest::random());
    }
    const schemas::FinishPart part{key, 1, {0, 1000, {segment.id}}, {segment}};
    const Verdict verdict = finish(part);
    nodes["c"].on = false;
    deliver_records();
    EXPECT_EQ(version_in(verdict), 1);
}

TEST_F(Commit, IsRefusedForLackOfRoomOnlyOnFiguresMeasuredAfterTheSaveAsked) {
    const auto set_room = [&](std::uint64_t free_bytes) {
        for (auto& [name, node] : nodes) node.report.free_bytes = free_bytes;
    };
    set_room(0);
    pass(1s);
    const auto refused = next_save();
    EXPECT_THAT([&] { write_part(refused); }, fails_with(Code::try_again, "still full"));
    pass(1s);  // this report holds what the nodes measured after the one before
    EXPECT_THAT([&] { write_part(refused); }, fails_with(Code::try_again, "still full"));
    pass(1s);
    EXPECT_THAT([&] { write_part(refused); }, fails_with(Code::unavailable, "a full"));

    set_room(base::GiB);
    const auto key = next_save();
    EXPECT_THAT([&] { write_part(key); }, fails_with(Code::try_again, "still full"));
    pass(1s);
    EXPECT_NO_THROW(write_part(key));
}

TEST_F(Commit, SurvivesARestartAndIsAnsweredAgain) {
    const auto part = write_part(next_save());
    finish(part);
    deliver_records();
    restart_manager();
    pass(1s);
    EXPECT_EQ(version_in(finish(part)), 1);
    EXPECT_TRUE(open().checkpoint.segments == part.segments);
}

TEST_F(Commit, GoesThroughWhenTheManagerRestartsMidSave) {
    const auto key = next_save();
    const std::vector parts = {write_part(key, 0, 2), write_part(key, 1, 2)};
    for (const auto& part : parts) finish(part);
    restart_manager();
    EXPECT_THAT([&] { finish(parts[0]); }, fails_with(Code::try_again, "just started"));
    cdrm->sweep();
    pass(20s);
    EXPECT_THAT(versions(), IsEmpty());

    finish(parts[0]);
    const Verdict verdict = finish(parts[1]);
    deliver_records();
    EXPECT_EQ(version_in(verdict), 1);
    EXPECT_EQ(nodes["a"].fragments.size(), 2);
}

TEST_F(Commit, IsRefusedToAnOlderAttemptEvenAfterARestart) {
    const auto stale = write_part(next_save());
    claim();
    restart_manager();
    pass(1s);
    EXPECT_THAT([&] { finish(stale); }, fails_with(Code::conflict, "taken over"));
    EXPECT_THAT([&] { write_part(stale.save); }, fails_with(Code::conflict, "taken over"));
    EXPECT_EQ(save(), 1);
}

TEST_F(Commit, IsRefusedWhenANewAttemptBeginsWhileTheRecordIsOnItsWay) {
    const Verdict verdict = finish(write_part(next_save()));
    claim();
    deliver_records();
    EXPECT_THAT([&] { version_in(verdict); }, fails_with(Code::conflict, "taken over"));
    EXPECT_THAT(versions(), IsEmpty());
}

TEST_F(Commit, IsNotHeldUpByOneFrozenNode) {
    nodes["b"].on = false;
    EXPECT_EQ(save(), 1);
}

TEST_F(Commit, FailsWhenNoNodeCanStoreTheRecord) {
    for (auto& [name, node] : nodes) node.failing = true;
    EXPECT_THAT([&] { save(); }, fails_with(Code::unavailable, "commit record"));
    EXPECT_THAT(versions(), IsEmpty());
}

TEST_F(Commit, FailsWhenTooManyNodesWereLostDuringTheSave) {
    const auto part = write_part(next_save());
    switch_off("ab");
    EXPECT_THAT([&] { version_in(finish(part)); }, fails_with(Code::unavailable, "lost during the save"));
}

TEST_F(Commit, FailsForEveryRankWhenOneGivesUp) {
    const auto key = next_save();
    const Verdict waiting = finish(write_part(key, 0, 2));
    writer.failed_sequence = key.sequence;
    writer.failure = "out of memory";
    pass(1s);
    EXPECT_THAT([&] { version_in(waiting); }, fails_with(Code::unavailable, "out of memory"));
    EXPECT_THAT([&] { write_part(key, 1, 2); }, fails_with(Code::unavailable, "out of memory"));
    EXPECT_EQ(save(), 1);
}

TEST_F(Commit, RefusesFragmentsThatAreNotWhereTheyWerePlaced) {
    auto part = write_part(next_save());
    std::swap(part.segments[0].stores[0], part.segments[0].stores[1]);
    EXPECT_THAT([&] { version_in(finish(part)); }, fails_with(Code::invalid, "not placed"));
}

TEST_F(Commit, NeverUsesAVersionTwice) {
    save();
    cdrm->retention.remove({"heat", 0, writer.lease});
    claim();
    save();
    EXPECT_THAT(versions(), ElementsAre(2));
}

}  // namespace
}  // namespace ckpt::cdrm
