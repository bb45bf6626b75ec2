// Listing a checkpoint and writing out its regions, from parts that are held in memory.
#include <ckpt/ckpt.h>

#include "client/contents/listing.h"
#include "client/contents/plain_folder.h"
#include "client/contents/region_file.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace ckpt::contents {
namespace {

using base::Code;
using schemas::EntryKind;
using schemas::Scope;
using tests::fails_with;

// Two ranks, each with a region of its own, half of a sliced one, and the same file. Rank 0's bytes are all 'a', and
// rank 1's 'b'.
class TwoParts : public store::Parts {
public:
    TwoParts() {
        for (std::uint32_t rank = 0; rank < 2; ++rank) {
            manifests_[rank].entries = {
                bytes_region("own", {.shape = {rank + 1}}),
                bytes_region("grid", {.scope = Scope::slice, .shape = {3}, .global_shape = {6}, .start = {3 * rank}}),
                {.kind = EntryKind::file, .name = "log", .size_bytes = 10},
                {.kind = EntryKind::runtime}};
        }
    }

    const schemas::CheckpointRecord& record() const override { return record_; }
    const schemas::Manifest& manifest(unsigned rank) override { return manifests_.at(rank); }
    const schemas::Entry* region(unsigned rank, const std::string& name) override {
        const auto found = std::ranges::find(manifests_.at(rank).entries, name, &schemas::Entry::name);
        return found != manifests_[rank].entries.end() ? &*found : nullptr;
    }
    store::ReadEntries reader(unsigned rank) override {
        return [rank](std::span<const schemas::Entry* const> entries, const store::Sink& sink,
                      const store::Filter& wanted) {
            for (const schemas::Entry* entry : entries) {
                const store::Extent extent{entry, 0, &entry->blocks.at(0)};
                if (!wanted || wanted(extent)) sink(extent, base::bytes_of(std::string(entry->size_bytes, "ab"[rank])));
            }
        };
    }

private:
    static schemas::Entry bytes_region(const std::string& name, schemas::Array array) {
        const auto size_bytes = static_cast<std::uint32_t>(array.shape[0]);
        array.fields = {{"", CKPT_UINT8, 1}};
        return {EntryKind::region, name, size_bytes, {{.size_bytes = size_bytes, .stored_bytes = size_bytes}}, array};
    }

    schemas::CheckpointRecord record_{.version = 1, .ranks = 2};
    std::array<schemas::Manifest, 2> manifests_;
};

TEST(ContentsListing, SumsEachNameOverTheRanksAndLeavesTheRuntimeOut) {
    TwoParts parts;
    const Listing listing = list_contents(parts, std::nullopt);
    ASSERT_EQ(listing.regions.size(), 2);
    EXPECT_EQ(listing.regions[0].shape(), regions::Extents{6});
    EXPECT_FALSE(listing.regions[0].shapes_differ);
    EXPECT_TRUE(listing.regions[1].shapes_differ);
    ASSERT_EQ(listing.files.size(), 1);
    EXPECT_EQ(listing.files[0].size_bytes, 20);
    EXPECT_EQ(list_contents(parts, 1).regions.at(1).shape(), regions::Extents{2});
}

TEST(RegionFile, JoinsSlicesUnlessARankIsNamed) {
    TwoParts parts;
    const tests::ScratchFolder folder;
    EXPECT_EQ(write_region_file(parts, "grid", std::nullopt, folder / "whole").size_bytes, 6);
    EXPECT_EQ(base::read_file(folder / "whole"), "aaabbb");
    write_region_file(parts, "grid", 1, folder / "half.npy");
    EXPECT_THAT(base::read_file(folder / "half.npy"),
                testing::AllOf(testing::HasSubstr("'shape': (3, )"), testing::EndsWith("\nbbb")));
}

TEST(RegionFile, IsNotMadeForARegionThatIsMissingOrNeedsARank) {
    TwoParts parts;
    const tests::ScratchFolder folder;
    EXPECT_THAT([&] { write_region_file(parts, "own", {}, folder / "f"); }, fails_with(Code::invalid, "--rank"));
    EXPECT_THAT([&] { write_region_file(parts, "none", 0, folder / "f"); }, fails_with(Code::not_found, "'none'"));
    EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
}

TEST(PlainFolder, HasFileNamesThatAreSafeAndMustStartEmpty) {
    EXPECT_EQ(file_name_for({.kind = EntryKind::region, .name = "../a b"}, 4), "4-___a_b.bin");
    const tests::ScratchFolder folder;
    EXPECT_NO_THROW(require_empty_folder(folder.path()));
    folder.write("old", "");
    EXPECT_THAT([&] { require_empty_folder(folder.path()); }, fails_with(Code::invalid, "new or an empty folder"));
}

}  // namespace
}  // namespace ckpt::contents
