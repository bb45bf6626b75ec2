#include "common/segment/piece_maker.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "common/base/digest.h"
#include "tests/support/scratch.h"

namespace ckpt::segment {
namespace {

// By the code alone, a stripe at a time.
std::vector<std::string> fragments_of(const Layout& layout, const std::string& content) {
    const auto code = coding::make_code(layout.scheme());
    std::vector<std::string> fragments(layout.scheme().fragments(), std::string(layout.fragment_bytes(), '?'));
    for (std::uint32_t stripe = 0; stripe < layout.stripes(); ++stripe) {
        std::string padded = content.substr(layout.stripe_offset(stripe), layout.payload_bytes(stripe));
        padded.resize(layout.piece_bytes(stripe) * layout.scheme().data);
        std::vector<base::ByteSpan> pieces;
        pieces.reserve(fragments.size());
        for (std::string& fragment : fragments)
            pieces.push_back(layout.piece_in(std::as_writable_bytes(std::span(fragment)), {}, stripe));
        code->encode(base::bytes_of(padded), pieces);
    }
    return fragments;
}

TEST(PieceMaker, GivesTheSamePiecesHoweverFarTheFragmentsDriftApart) {
    std::minstd_rand chance(1);
    coding::Coder coder;
    for (const char* scheme : {"replica:2", "ida:3+2", "rdp:4", "bcode:5", "paired:2"}) {
        SCOPED_TRACE(scheme);
        const std::string content = tests::random_bytes(700'001);
        const Layout layout(shape_for(coding::parse_scheme(scheme), content.size(), 4 * base::KiB));
        PieceMaker maker(layout, base::share(content));
        std::vector<std::string> made(layout.scheme().fragments());
        std::vector<std::uint32_t> left(made.size(), layout.stripes());
        while (std::ranges::max(left) > 0) {
            const unsigned fragment = std::min(chance() % made.size(), chance() % made.size());
            const std::uint32_t count = std::min<std::uint32_t>(left[fragment], 1 + chance() % 4);
            left[fragment] -= count;
            for (const PieceMaker::Piece& piece : maker.take(coder, fragment, count)) {
                EXPECT_EQ(piece.digest, base::digest_of(piece.bytes.view));
                made[fragment] += base::text_of(piece.bytes.view);
            }
        }
        EXPECT_TRUE(made == fragments_of(layout, content));
    }
}

}  // namespace
}  // namespace ckpt::segment
