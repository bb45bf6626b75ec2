#include "libckpt/context/regions.h"

#include "tests/support/errors.h"

namespace ckpt::context {
namespace {

using base::Code;
using tests::fails_with;

// The manifest is that of a snapshot of the two regions.
class Protected : public testing::Test {
protected:
    Protected() {
        regions.protect("grid", grid.data(), grid.size(), CKPT_FLOAT64);
        regions.protect("step", &step, 1, CKPT_INT32);
        regions.copy_into(snapshot, "runtime");
        for (const Snapshot::Item& item : snapshot.items) {
            manifest.entries.emplace_back(item.entry).size_bytes = item.bytes.size();
        }
    }

    void expect_mismatch(const std::string& message) {
        EXPECT_THAT([&] { regions.match(manifest, false); }, fails_with(Code::mismatch, message));
    }

    std::vector<double> grid = {1, 2, 3};
    std::int32_t step = 0x61616161;
    Regions regions;
    Snapshot snapshot;
    schemas::Manifest manifest;
};

TEST_F(Protected, RegionsMayChangeOnceTheSnapshotIsTaken) {
    step = 0;
    EXPECT_EQ(base::text_of(snapshot.items.at(1).bytes), "aaaa");
}

TEST_F(Protected, RegionsMatchByNameInAnyOrder) {
    std::swap(manifest.entries[0], manifest.entries[1]);
    EXPECT_THAT(regions.match(manifest, false),
                testing::UnorderedElementsAre(&manifest.entries[0], &manifest.entries[1]));
    EXPECT_EQ(stored_count(manifest, "grid"), 3);
}

TEST_F(Protected, RegionsOfAnotherLengthTypeOrNameDoNotMatch) {
    regions.protect("grid", grid.data(), 2, CKPT_FLOAT64);
    expect_mismatch("3 elements");
    regions.protect("grid", grid.data(), 3, CKPT_INT64);
    expect_mismatch("CKPT_FLOAT64");
    regions.protect("extra", &step, 1, CKPT_INT32);
    expect_mismatch("not in the checkpoint");
}

TEST_F(Protected, RegionsMayLeaveAStoredOneOutOnlyWhenPartial) {
    regions.unprotect("step");
    expect_mismatch("partial=true");
    EXPECT_EQ(regions.match(manifest, true).size(), 1);
}

TEST_F(Protected, RegionsThatCannotExistAreRefused) {
    EXPECT_THAT([&] { regions.protect("x", nullptr, 1, CKPT_BYTES); }, fails_with(Code::invalid, "cannot have"));
    EXPECT_THAT([&] { regions.protect("x", &step, SIZE_MAX / 4 + 2, CKPT_INT32); },
                fails_with(Code::invalid, "cannot have"));
    EXPECT_NO_THROW(regions.protect("x", nullptr, 0, CKPT_BYTES));
}

}  // namespace
}  // namespace ckpt::context
