#include <algorithm>

#include "common/base/digest.h"
#include "libckpt/store/block_codec.h"
#include "libckpt/store/compaction.h"
#include "libckpt/store/manifest_seal.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace ckpt::store {
namespace {

using base::Code;
using base::MiB;
using testing::ElementsAre;
using tests::fails_with;

struct Encoded {
    Encoded(BlockEncoder& encoder, const std::string& plain) {
        const auto encoded = encoder.encode(base::bytes_of(plain), base::digest_of(base::bytes_of(plain)));
        bytes.assign(encoded.stored.begin(), encoded.stored.end());
        block = encoded.block;
    }
    std::vector<std::byte> bytes;
    schemas::Block block;
};

TEST(Blocks, ThatWereTamperedWithAreNeverReturned) {
    const DataKey key = DataKey::parse(DataKey::generate_text());
    BlockEncoder encoder(true, key);
    BlockDecoder decoder(key);
    const std::string plain(1000, 'a');
    Encoded sealed(encoder, plain);
    EXPECT_EQ(base::text_of(decoder.decode(sealed.block, sealed.bytes)), plain);
    for (std::byte& byte : sealed.bytes) {
        byte ^= std::byte{1};
        EXPECT_THAT([&] { decoder.decode(sealed.block, sealed.bytes); }, fails_with(Code::damaged, "tampered"));
        byte ^= std::byte{1};
    }
    const Encoded other(encoder, std::string(1000, 'b'));
    EXPECT_THAT([&] { decoder.decode(sealed.block, other.bytes); }, fails_with(Code::damaged, "tampered"));
}

TEST(Blocks, OfASealedManifestOpenOnlyAsTheirOwnPart) {
    const DataKey key = DataKey::parse(DataKey::generate_text());
    const std::string sealed = seal_manifest({.entries = {{.name = "grid"}}}, key, {.ranks = 2, .part = {.rank = 1}});
    EXPECT_EQ(open_manifest(base::bytes_of(sealed), key, {.ranks = 2}, {.rank = 1}).entries.at(0).name, "grid");
    EXPECT_THAT([&] { open_manifest(base::bytes_of(sealed), key, {.ranks = 2}, {.rank = 0}); },
                fails_with(Code::damaged, "tampered"));
}

TEST(Blocks, ThatDoNotShrinkAreSoonNoLongerTriedButLaterOnesAre) {
    BlockEncoder encoder(true, std::nullopt);
    for (int i = 0; i < 500; ++i) EXPECT_FALSE(Encoded(encoder, tests::random_bytes(1000, i)).block.compressed);
    EXPECT_LT(encoder.compression_tries(), 20);
    for (int i = 0; i < 64; ++i) const Encoded skipped(encoder, std::string(1000, 'a'));
    EXPECT_TRUE(Encoded(encoder, std::string(1000, 'a')).block.compressed);
}

TEST(Compaction, EmptiesTheDeadestSegmentALittleAtATime) {
    const std::vector<SegmentUse> segments = {{200 * MiB, 187 * MiB}, {32 * MiB, 8 * MiB}, {32 * MiB, 5 * MiB}};
    EXPECT_THAT(plan_rewrites(segments), ElementsAre(0, 0, 3 * MiB));
}

TEST(Compaction, StopsAtNothingOnceMostOfWhatIsHeldIsDead) {
    const std::vector<SegmentUse> segments = {{32 * MiB, 20 * MiB}, {32 * MiB, MiB}, {32 * MiB, 2 * MiB}};
    EXPECT_THAT(plan_rewrites(segments), ElementsAre(0, MiB, 2 * MiB));
}

TEST(Compaction, BoundsTheSegmentsAndTheNodesThatAreLeantOn) {
    const std::vector<std::uint64_t> crumbs = plan_rewrites(std::vector<SegmentUse>(20, {1000, 1000}));
    EXPECT_EQ(std::ranges::count(crumbs, 0), 8);

    const auto elsewhere = [](std::uint64_t size) {
        return SegmentUse{size, size, {base::StoreId::random(), base::StoreId::random()}};
    };
    EXPECT_THAT(plan_rewrites(std::vector{elsewhere(3000), elsewhere(1000), elsewhere(2000)}), ElementsAre(0, 1000, 0));
}

}  // namespace
}  // namespace ckpt::store
