#include <gtest/gtest.h>

#include <cstring>

#include "common/coding/array_code.h"
#include "common/coding/vector_xor.h"
#include "tests/support/errors.h"
#include "tests/unit/coding/coded_stripe.h"

namespace ckpt::coding {
namespace {

using tests::fails_with;

// Noise, encoded.
struct Array {
    explicit Array(const ArrayLayout& shape, std::size_t cell_size = 64)
        : layout(shape), cell_bytes(cell_size), memory(shape.columns * shape.rows * cell_size, 1, shape.columns) {
        for (std::size_t at = 0; at < memory.span().size(); at += cell_bytes) cells.push_back(&memory.span()[at]);
        XorPlan::encoding(layout).run(cells, cell_bytes);
        encoded = memory.bytes();
    }

    bool survives(const std::vector<unsigned>& lost) const {
        for (const unsigned column : lost) std::memset(cells[column * layout.rows], 0xee, layout.rows * cell_bytes);
        XorPlan::recovery(layout, lost).run(cells, cell_bytes);
        return same(memory.span(), encoded) && memory.guards_are_intact();
    }

    ArrayLayout layout;
    std::size_t cell_bytes;
    DirtyBuffer memory;
    std::vector<std::byte*> cells;
    Bytes encoded;
};

void expect_every_pair_to_decode(const ArrayLayout& layout) {
    const Array array(layout);
    for (unsigned first = 0; first < layout.columns; ++first) {
        ASSERT_TRUE(array.survives({first})) << first << " of " << layout.columns;
        for (unsigned second = 0; second < first; ++second) {
            ASSERT_TRUE(array.survives({first, second})) << first << " and " << second << " of " << layout.columns;
        }
    }
}

TEST(Array, EveryBCodeSurvivesEveryPairOfColumns) {
    for (unsigned columns = 4; columns <= 33; ++columns) expect_every_pair_to_decode(bcode_layout(columns));
}

TEST(Array, RdpOfUpToThirtyDataColumnsSurvivesEveryPairOfColumns) {
    for (unsigned data = 1; data <= 30; ++data) expect_every_pair_to_decode(rdp_layout(data));
}

TEST(Array, AWidthWithNoBCodeNamesTheNearest) {
    EXPECT_THAT([] { bcode_layout(3); }, fails_with(base::Code::invalid, "the nearest that works is 4"));
    EXPECT_THAT([] { bcode_layout(34); }, fails_with(base::Code::invalid, "the nearest that works is 33"));
}

TEST(Array, CellsOfManySlicesDecode) {
    EXPECT_TRUE(Array(rdp_layout(6), 40 * base::KiB + 64).survives({1, 4}));
}

TEST(Array, PlainXorIsALayoutToo) {
    const Array array({3, 1, {1, 1, 0}, {{0, 1, 2}}});
    EXPECT_TRUE(array.survives({0}));
    EXPECT_THAT([&] { array.survives({0, 2}); }, fails_with(base::Code::unavailable, "column 0"));
}

TEST(Array, ThreeLostColumnsAreTooMany) {
    for (const ArrayLayout& layout : {rdp_layout(5), bcode_layout(7)}) {
        EXPECT_THAT([&] { Array(layout).survives({0, 2, 6}); }, fails_with(base::Code::unavailable, "too much"));
    }
}

TEST(Array, WrongCountsAndSizesAreRefused) {
    const Array array(rdp_layout(2));
    const XorPlan plan = XorPlan::encoding(array.layout);
    const std::vector<unsigned> beyond{4};
    EXPECT_THAT([&] { plan.run(array.cells, 32); }, fails_with(base::Code::invalid, "multiple of 64"));
    EXPECT_THAT([&] { plan.run({}, 64); }, fails_with(base::Code::invalid, "has 8 cells"));
    EXPECT_THAT([&] { XorPlan::recovery(array.layout, beyond); }, fails_with(base::Code::invalid, "no column 4"));
    EXPECT_THAT([] { XorPlan::encoding({2, 1, {1, 0}, {{0, 2}}}); }, fails_with(base::Code::invalid, "no cell 2"));
    EXPECT_THAT([] { rdp_layout(0); }, fails_with(base::Code::invalid, "from 1"));
}

TEST(Array, EveryVectorWidthGivesTheXorOfTheBytes) {
    constexpr std::size_t size = 7 * 64;
    const DirtyBuffer left(size, 1, 3);
    const DirtyBuffer right(size, 2, 17);
    Bytes expected = left.bytes();
    for (std::size_t i = 0; i < size; ++i) expected[i] ^= right.span()[i];
    const std::vector<const std::byte*> sources{left.span().data(), right.span().data()};
    for (const XorFunction set_to_xor : supported_xors()) {
        const DirtyBuffer target(size, 3, 5);
        set_to_xor(sources, target.span().data(), size);
        EXPECT_EQ(target.bytes(), expected);
        EXPECT_TRUE(target.guards_are_intact());
    }
}

}  // namespace
}  // namespace ckpt::coding
