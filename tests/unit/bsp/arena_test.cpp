// The memory of a superstep's traffic, and the parts that it travels in.
#include "libckpt/bsp/arena.h"

#include "libckpt/bsp/packing.h"
#include "libckpt/bsp/parts.h"
#include "tests/support/errors.h"

namespace ckpt::bsp {
namespace {

TEST(Arena, UsesItsMemoryAgainOnlyWhenAllOfItHasBeenDropped) {
    Arena arena(1000);
    const std::byte* const start = arena.take(100).span().data();
    base::SharedBytes held = arena.take(100).share();
    EXPECT_EQ(held.view.data(), start);
    EXPECT_GE(arena.take(100).span().data(), start + 100);
    held = {};
    EXPECT_EQ(arena.take(1000).span().data(), start);
}

TEST(Arena, KeepsGrowingBytesApartBeyondWhatItHolds) {
    Arena arena(1000);
    std::array<ArenaBytes, 2> lanes;
    std::array<std::string, 2> wanted;
    for (std::size_t size = 0; size < 10 * base::MiB; size = 2 * size + 1) {
        for (const int lane : {0, 1}) {
            const std::string bytes(size, static_cast<char>('a' + lane));
            lanes[lane].append(arena, {base::bytes_of("|"), base::bytes_of(bytes)});
            wanted[lane] += "|" + bytes;
        }
    }
    for (const int lane : {0, 1}) {
        EXPECT_TRUE(base::text_of(lanes[lane].hand_over().view) == wanted[lane]);
        EXPECT_TRUE(lanes[lane].hand_over().view.empty());
    }
}

TEST(Parts, AreSplitAsTheyWereJoinedAndRefusedWhenCutShort) {
    const std::string message = table_of({base::share("one"), {}, base::share("three")}) + "onethree";
    std::vector<std::string> texts;
    for (const base::SharedBytes& part : split_into_parts(base::share(message)))
        texts.emplace_back(base::text_of(part.view));
    EXPECT_THAT(texts, testing::ElementsAre("one", "", "three"));

    std::vector<std::string> damaged(1);
    pack_numbers(damaged[0], std::uint64_t{1} << 61U);
    for (std::size_t size = 0; size < message.size(); ++size) damaged.push_back(message.substr(0, size));
    for (const std::string& bytes : damaged)
        EXPECT_THAT([&] { split_into_parts(base::share(bytes)); }, tests::fails_with(base::Code::damaged, "cut short"));
}

}  // namespace
}  // namespace ckpt::bsp
