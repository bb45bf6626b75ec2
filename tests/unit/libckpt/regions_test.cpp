#include <random>

#include "libckpt/regions/region_reader.h"
#include "libckpt/regions/slices.h"
#include "libckpt/regions/window.h"
#include "tests/support/errors.h"

namespace ckpt::regions {
namespace {

using base::Code;
using tests::fails_with;

class Protected : public testing::Test {
protected:
    Region of(void* data, std::size_t count, ckpt_type type, ckpt_scope scope = CKPT_OWN) {
        return Region::of_count("r", data, regions.types().at(type), count, scope);
    }

    std::vector<double> grid = {1, 2, 3};
    std::int32_t step = 0x61616161;
    Regions regions;
};

TEST_F(Protected, RegionsMayChangeOnceTheSnapshotIsTaken) {
    regions.protect("step", of(&step, 1, CKPT_INT32));
    Snapshot snapshot;
    regions.take(snapshot, 0, true);
    step = 0;
    std::array<std::byte, 8> block{};
    EXPECT_EQ(base::text_of(snapshot.items.at(0).source(block).bytes), "aaaa");
}

TEST_F(Protected, SharedRegionsAreStoredByRankZeroAlone) {
    regions.protect("step", of(&step, 1, CKPT_INT32, CKPT_SHARED));
    Snapshot snapshot;
    regions.take(snapshot, 1, true);
    EXPECT_TRUE(snapshot.items.empty());
}

TEST_F(Protected, RegionsOfAnotherLengthTypeOrScopeDoNotFit) {
    const schemas::Array stored = of(grid.data(), 3, CKPT_FLOAT64).entry("r").array;
    EXPECT_NO_THROW(check_fit("r", of(grid.data(), 3, CKPT_FLOAT64), stored));
    EXPECT_THAT([&] { check_fit("r", of(grid.data(), 2, CKPT_FLOAT64), stored); },
                fails_with(Code::mismatch, "3 elements"));
    EXPECT_THAT([&] { check_fit("r", of(grid.data(), 3, CKPT_INT64), stored); },
                fails_with(Code::mismatch, "is float64"));
    EXPECT_THAT([&] { check_fit("r", of(grid.data(), 3, CKPT_FLOAT64, CKPT_SHARED), stored); },
                fails_with(Code::mismatch, "as shared"));
}

TEST_F(Protected, RegionsThatCannotExistAreRefused) {
    EXPECT_THAT([&] { of(nullptr, 1, CKPT_BYTES); }, fails_with(Code::invalid, "cannot have"));
    EXPECT_THAT([&] { of(&step, SIZE_MAX / 4 + 2, CKPT_INT32); }, fails_with(Code::invalid, "cannot have"));
    EXPECT_NO_THROW(of(nullptr, 0, CKPT_BYTES));
    const ckpt_array in_elements = {CKPT_OWN, 1, {2}, {}, {2}, {}, {}};
    EXPECT_THAT([&] { Region::of_array("r", grid.data(), regions.types().at(CKPT_FLOAT64), in_elements); },
                fails_with(Code::invalid, "strides are in bytes"));
}

TEST_F(Protected, StructsWhoseFieldsDoNotAddUpAreRefused) {
    const auto define = [&](std::vector<ckpt_field> fields) {
        return [=, this] { regions.types().define_struct(fields, 16); };
    };
    EXPECT_THAT(define({{"a", 0, 4, CKPT_FLOAT64}}), fails_with(Code::invalid, "does not fit"));
    EXPECT_THAT(define({{"a", 12, 8, CKPT_FLOAT64}}), fails_with(Code::invalid, "does not fit"));
    EXPECT_THAT(define({{"a", 0, 8, CKPT_INT32}, {"b", 4, 4, CKPT_INT32}}), fails_with(Code::invalid, "overlap"));
    EXPECT_THAT(define({{"a", 0, 4, CKPT_INT32}, {"a", 4, 4, CKPT_INT32}}), fails_with(Code::invalid, "two fields"));
}

// A random box of a 5x4x6 array, with ghosts, and in C or Fortran order. A cell's value is its global index + 1.
struct Box {
    Box(std::mt19937& random, const Element& element) {
        layout.scope = CKPT_SLICE;
        layout.dims = 3;
        const bool fortran = random() % 2 == 0;
        std::size_t cells = 1;
        for (const int d : fortran ? std::array{0, 1, 2} : std::array{2, 1, 0}) {
            layout.global[d] = std::array{5, 4, 6}[d];
            layout.start[d] = random() % 2 == 0 ? 0 : random() % layout.global[d];
            layout.count[d] = layout.global[d] - layout.start[d] -
                              (random() % 2 == 0 ? 0 : random() % (layout.global[d] - layout.start[d]));
            layout.ghost[d] = random() % 3 / 2;
            steps[d] = cells;
            layout.stride[d] = fortran ? static_cast<std::ptrdiff_t>(cells * 4) : 0;
            cells *= layout.count[d] + 2 * layout.ghost[d];
        }
        memory.resize(cells);
        region = Region::of_array("r", memory.data(), element, layout);
    }

    // Null outside the box.
    std::int32_t* cell(int index) {
        std::size_t at = 0;
        for (int d = 0; d < 3; ++d) {
            const std::size_t along = std::array{index / 24, index / 6 % 4, index % 6}[d] - layout.start[d];
            if (along >= layout.count[d]) return nullptr;
            at += (along + layout.ghost[d]) * steps[d];
        }
        return &memory[at];
    }

    ckpt_array layout{};
    std::array<std::size_t, 3> steps{};
    std::vector<std::int32_t> memory;
    Region region;
};

TEST_F(Protected, AWindowMovesExactlyTheCellsThatTwoBoxesShare) {
    std::mt19937 random(1);
    for (int round = 0; round < 2000; ++round) {
        Box from(random, regions.types().at(CKPT_INT32));
        Box to(random, regions.types().at(CKPT_INT32));
        std::vector<std::int32_t> expected(to.memory.size());
        for (int index = 0; index < 120; ++index) {
            if (from.cell(index) != nullptr) *from.cell(index) = index + 1;
            if (from.cell(index) != nullptr && to.cell(index) != nullptr)
                expected[to.cell(index) - to.memory.data()] = index + 1;
        }
        const schemas::Array stored = from.region.entry("r").array;
        const Window source("r", from.region, stored);
        const Window target("r", to.region, stored);
        for (std::uint64_t offset = 0; offset < source.stored_bytes();) {
            std::vector<std::byte> block(
                std::min<std::uint64_t>(4 * (1 + random() % 20), source.stored_bytes() - offset));
            const std::vector<std::int32_t> before = to.memory;
            source.gather(offset, block);
            target.scatter(offset, block);
            ASSERT_EQ(target.overlaps(offset, block.size()), to.memory != before) << "round " << round;
            offset += block.size();
        }
        ASSERT_EQ(to.memory, expected) << "round " << round;
    }
}

TEST_F(Protected, ASliceIsReadFromJustThePartsThatHoldItAndNeverWithAGap) {
    const auto slice = [&](std::size_t start, std::size_t count) {
        const ckpt_array layout = {CKPT_SLICE, 1, {count}, {}, {}, {10}, {start}};
        return Region::of_array("r", &step, regions.types().at(CKPT_INT32), layout);
    };
    std::vector<schemas::Manifest> outlines;
    for (const std::size_t start : {0, 3, 6}) outlines.push_back({.entries = {slice(start, 3).entry("r")}});
    EXPECT_THAT(parts_covering("r", slice(4, 5), outlines), testing::ElementsAre(1, 2));
    EXPECT_THAT([&] { parts_covering("r", slice(8, 2), outlines); }, fails_with(Code::mismatch, "holds 1 of them"));
}

}  // namespace
}  // namespace ckpt::regions
