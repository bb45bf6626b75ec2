#include <future>

#include "tests/support/memory_disk.h"
#include "tests/unit/adr/stored_fragments.h"

namespace ckpt::adr {
namespace {

using namespace std::chrono_literals;
using base::Code;
using testing::ElementsAre;
using testing::IsEmpty;
using tests::fails_with;
using Fragments = StoredFragments;

TEST_F(Fragments, TakePiecesInAnyOrderAndAreAcknowledgedOnlyWhenWhole) {
    EXPECT_FALSE(write(key, 2));
    EXPECT_FALSE(write(key, 0));
    EXPECT_FALSE(write(key, 0));
    EXPECT_THAT([&] { read(key, 0); }, fails_with(Code::not_found, "missing"));
    const std::array digests = {request(key, 0).digests[0], request(key, 1).digests[0], request(key, 2).digests[0]};
    EXPECT_EQ(write(key, 1), base::digest_of_list(digests));

    const base::StoreId id = folder->usage().store;
    restart();
    EXPECT_EQ(folder->usage().store, id);
    for (const std::uint32_t piece : {0, 1, 2}) EXPECT_TRUE(read(key, piece) == content(piece));
}

TEST_F(Fragments, TakeAndGiveSeveralPiecesAtOnceAndCheckEach) {
    schemas::WritePiece last_two = request(key, 1);
    last_two.digests.push_back(request(key, 2).digests[0]);
    const auto write_two = [&](const std::string& bytes) {
        return store->write_block(last_two, base::bytes_of(bytes), now);
    };
    EXPECT_THAT([&] { write_two(content(1) + content(0)); }, fails_with(Code::damaged, "on its way"));
    EXPECT_THAT([&] { write_two(content(1)); }, fails_with(Code::invalid, "does not fit"));
    EXPECT_FALSE(write_two(content(1) + content(2)));
    EXPECT_TRUE(write(key, 0));
    EXPECT_TRUE(base::text_of(store->read_block(key, {0, 2}).bytes.span()) == content(0) + content(1));
    for (const segment::Run beyond : {segment::Run{2, 2}, {0, 0}, {1, UINT32_MAX}})
        EXPECT_THAT([&] { store->read_block(key, beyond); }, fails_with(Code::invalid, "piece"));
}

TEST_F(Fragments, AreSyncedThenNamedThenHaveTheirNameSynced) {
    write_all(key);
    EXPECT_THAT(disk.steps,
                ElementsAre("create", "write", "write", "write", "write", "sync", "rename", "sync fragments"));
}

TEST_F(Fragments, AreNeverAcknowledgedAfterAFailureAndLeaveNothingBehind) {
    for (const char* step : {"create", "write", "sync", "rename", "sync fragments"}) {
        SCOPED_TRACE(step);
        const schemas::FragmentKey fragment{base::SegmentId::random(), 0};
        disk.failing_step = step;
        EXPECT_THAT([&] { write_all(fragment); }, fails_with(Code::no_space, step));
        EXPECT_THAT([&] { write_all(fragment); }, fails_with(Code::no_space, step)) << "the disk works again by now";
        EXPECT_EQ(files_in("drafts") + files_in("fragments"), 0);
        EXPECT_EQ(folder->usage().free_bytes, base::MiB);
    }
    EXPECT_TRUE(write_all(key));
}

TEST_F(Fragments, AreNeverOverwritten) {
    const auto digest = write_all(key);
    EXPECT_EQ(write_all(key, 1), digest);
    EXPECT_TRUE(read(key, 0) == content(0));
}

TEST_F(Fragments, RefuseAPieceThatIsDamagedOrDoesNotFit) {
    const std::string bytes = content(0);
    EXPECT_THAT([&] { store->write_block(request(key, 1), base::bytes_of(bytes), now); },
                fails_with(Code::damaged, "on its way"));
    EXPECT_THAT([&] { write(key, 3); }, fails_with(Code::invalid, "no block"));
    EXPECT_THAT([&] { write({key.segment, 2}, 0); }, fails_with(Code::invalid, "does not fit"));
    EXPECT_TRUE(write_all(key));
}

TEST_F(Fragments, CountAgainstTheQuotaFromTheirFirstPieceUntilTheyAreDropped) {
    restart({5 * piece_bytes, 0});
    write(key, 0);
    EXPECT_THAT([&] { write({other.segment, 0}, 0); }, fails_with(Code::no_space, "no room"));
    write_all(key);
    restart({5 * piece_bytes, 0});
    EXPECT_THAT([&] { write({other.segment, 0}, 0); }, fails_with(Code::no_space, "no room"));
    store->drop_segment(key.segment);
    EXPECT_TRUE(write_all(other));
}

TEST_F(Fragments, LeaveTheOwnersShareOfTheDiskFree) {
    restart({base::GiB, base::MiB});
    disk.room_bytes = base::MiB + piece_bytes;
    EXPECT_THAT([&] { write(key, 0); }, fails_with(Code::no_space, "no room"));
}

TEST_F(Fragments, LeftUnfinishedAreFreedButNotWhilePiecesArrive) {
    write(key, 0);
    write(other, 0);
    now += 90s;
    write(other, 1);
    store->drop_stale_uploads(now + 90s);
    EXPECT_EQ(files_in("drafts"), 1);
    EXPECT_TRUE(write(other, 2));
}

TEST_F(Fragments, LeftUnfinishedByAKilledNodeAreFreedAtItsStart) {
    scratch.write("data/drafts/left", "half a fragment");
    restart();
    EXPECT_EQ(files_in("drafts"), 0);
}

TEST_F(Fragments, OfOtherSegmentsAndForeignFilesSurviveADrop) {
    write_all(key);
    write_all(other);
    scratch.write("data/fragments/notes.txt", "mine");
    store->drop_segment(key.segment);
    EXPECT_THAT(store->inventory().fragments, ElementsAre(other));
    EXPECT_EQ(files_in("fragments"), 2);
}

TEST_F(Fragments, ThatFillTheQuotaDoNotKeepTheirRecordOut) {
    restart({0, 0});
    const auto id = base::CheckpointId::random();
    store->write_record({folder->usage().store, {.id = id}}, now);
    EXPECT_THAT(disk.steps, ElementsAre("create", "write", "sync", "rename", "sync records"));
    EXPECT_THAT(store->inventory().records, ElementsAre(testing::Field(&schemas::RecordLabel::id, id)));
    store->drop_record(id);
    EXPECT_THAT(store->inventory().records, IsEmpty());
}

TEST_F(Fragments, OutliveAnOrderThatIsOlderThanTheRepairThatCountsOnThem) {
    const base::Digest digest = *write_all(key);
    EXPECT_TRUE(store->keep_if_intact(key, digest, now + 2s));
    store->apply_deletions({.drop_fragments = {key}}, now + 1s);
    EXPECT_TRUE(store->has(key));
    store->apply_deletions({.drop_fragments = {key}}, now + 3s);
    EXPECT_FALSE(store->has(key));
}

// A fragment of one piece, on its way to a disk in memory.
class UnsyncedName : public testing::Test {
protected:
    using Step = tests::MemoryDisk::Step;

    void write() {
        store.write_block({folder.usage().store, key, segment::shape_for({}, piece.size()), 0, digests},
                          base::bytes_of(piece), {});
    }

    tests::MemoryDisk disk;
    DataFolder folder{disk, "/data", {base::GiB, 0}};
    FragmentStore store{folder};
    const schemas::FragmentKey key{base::SegmentId::random(), 0};
    const std::string piece = std::string(64, 'x');
    const std::vector<base::Digest> digests = {base::digest_of(base::bytes_of(piece))};
};

TEST_F(UnsyncedName, ThatCannotBeRemovedNeverPassesForStored) {
    disk.before_step = [](Step step, const base::Path&) {
        if (step == Step::sync_folder || step == Step::remove) base::fail(base::Code::failed, "input/output error");
    };
    EXPECT_THROW(write(), base::Error);
    ASSERT_EQ(disk.list("/data/fragments").size(), 1);
    EXPECT_TRUE(store.inventory().fragments.empty());
    EXPECT_FALSE(store.keep_if_intact(key, base::digest_of_list(digests), {}));
}

TEST_F(UnsyncedName, DoesNotEscapeADropOfItsSegment) {
    std::future<void> drop;
    disk.before_step = [&](Step step, const base::Path&) {
        if (step != Step::sync_folder || drop.valid()) return;
        drop = std::async(std::launch::async, [&] { store.drop_segment(key.segment); });
        drop.wait_for(100ms);  // time for one that does not wait to miss the file
    };
    write();
    drop.get();
    EXPECT_THAT(disk.list("/data/fragments"), IsEmpty());
}

TEST_F(Fragments, KeepTheirRecordWhenWritingItAgainFails) {
    const schemas::WriteRecord request{folder->usage().store, {.id = base::CheckpointId::random()}};
    store->write_record(request, now);
    disk.failing_step = "sync records";
    EXPECT_THROW(store->write_record(request, now), base::Error);
    EXPECT_EQ(store->read_record(request.record.id), request.record);
}

}  // namespace
}  // namespace ckpt::adr
