// Files that change behind the node's back.
#include "tests/unit/adr/stored_fragments.h"

namespace ckpt::adr {
namespace {

namespace fs = std::filesystem;
using base::Code;
using testing::ElementsAre;
using testing::IsEmpty;
using tests::fails_with;

class Damage : public StoredFragments {
protected:
    Damage() { write_all(key); }

    void overwrite(std::size_t offset) {
        std::string bytes = base::read_file(path_of(key));
        bytes.at(offset) ^= 1;
        scratch.write(path_of(key), bytes);
    }

    void expect_set_aside(std::uint32_t piece) {
        EXPECT_THAT([&] { read(key, piece); }, fails_with(Code::damaged, "damaged"));
        EXPECT_THAT([&] { read(key, 0); }, fails_with(Code::damaged, "set aside"));
        EXPECT_TRUE(store->has_news());
        const schemas::ReportInventory inventory = store->inventory();
        EXPECT_THAT(inventory.fragments, testing::Not(testing::Contains(key)));
        EXPECT_THAT(inventory.set_aside, ElementsAre(key));
    }
};

TEST_F(Damage, ToAPieceSetsTheFileAsideUntilItsSegmentIsFreed) {
    overwrite(piece_bytes + 7);
    expect_set_aside(1);
    EXPECT_EQ(files_in("damaged"), 1);
    store->drop_segment(key.segment);
    EXPECT_EQ(files_in("damaged"), 0);
    EXPECT_EQ(folder->usage().used_bytes, 0);
}

TEST_F(Damage, ToTheHeaderIsDetected) {
    overwrite(3 * piece_bytes + 20);
    expect_set_aside(0);
}

TEST_F(Damage, ByCuttingTheFileShortIsDetected) {
    fs::resize_file(path_of(key), fs::file_size(path_of(key)) - 1);
    expect_set_aside(0);
}

TEST_F(Damage, BySwappingInAnotherValidFileIsDetected) {
    write_all(other, 1);
    fs::copy_file(path_of(other), path_of(key), fs::copy_options::overwrite_existing);
    expect_set_aside(0);
}

TEST_F(Damage, ByDeletingTheFileIsReported) {
    fs::remove(path_of(key));
    EXPECT_THAT([&] { read(key, 0); }, fails_with(Code::not_found, "missing"));
    EXPECT_TRUE(store->has_news());
    EXPECT_THAT(store->inventory().fragments, IsEmpty());
    EXPECT_EQ(folder->usage().used_bytes, 0);
}

TEST_F(Damage, ByWipingTheDataFolderMakesItAnotherStore) {
    const schemas::WritePiece placed_before = request(other, 0);
    fs::remove_all(scratch / "data");
    folder->refresh();
    EXPECT_NE(folder->usage().store, placed_before.store);
    EXPECT_THAT([&] { store->write_block(placed_before, base::bytes_of(content(0)), now); },
                fails_with(Code::unavailable, "replaced"));
}

TEST_F(Damage, ByDeletingTheInnerFoldersIsReportedAndTheNodeGoesOn) {
    for (const char* name : {"fragments", "drafts"}) fs::remove_all(scratch / "data" / name);
    folder->refresh();
    EXPECT_TRUE(write_all(other));
    EXPECT_THAT(store->inventory().fragments, ElementsAre(other));
}

}  // namespace
}  // namespace ckpt::adr
