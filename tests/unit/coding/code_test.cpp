#include <gtest/gtest.h>

#include <atomic>
#include <thread>

#include "tests/support/errors.h"
#include "tests/unit/coding/coded_stripe.h"

namespace ckpt::coding {
namespace {

using tests::fails_with;

constexpr std::size_t piece_bytes = 2 * piece_unit_bytes;
constexpr const char* each_code[] = {"replica:3", "parity:4", "ida:4+2"};

unsigned matrices_prepared = 0;
constexpr Kernel counting_kernel{"counting", "", [](const Matrix& matrix) {
                                     ++matrices_prepared;
                                     return active_kernel().prepare(matrix);
                                 }};

TEST(Code, DataPiecesAndReplicasStandVerbatimWherePlainOffsetSays) {
    for (const char* text : each_code) {
        const Scheme scheme = parse_scheme(text);
        const CodedStripe coded(scheme, piece_bytes);
        for (unsigned fragment = 0; fragment < scheme.fragments(); ++fragment) {
            const auto offset = coded.code->plain_offset(fragment, piece_bytes);
            ASSERT_EQ(offset.has_value(), scheme.code == CodeId::replica || fragment < scheme.data);
            if (!offset) continue;
            EXPECT_TRUE(same(coded.pieces[fragment].span(), coded.stripe.span().subspan(*offset, piece_bytes)));
        }
    }
}

TEST(Code, PlainPiecesMayAlreadyLieInTheStripe) {
    for (const char* text : each_code) {
        const Scheme scheme = parse_scheme(text);
        const CodedStripe coded(scheme, piece_bytes);
        const DirtyBuffer stripe(scheme.data * piece_bytes, 99);
        const base::ByteSpan place = stripe.span().subspan(*coded.code->plain_offset(2, piece_bytes), piece_bytes);
        std::ranges::copy(coded.pieces[2].span(), place.begin());

        auto pieces = coded.without({0});
        pieces[2] = place;
        coded.code->decode(pieces, stripe.span());
        std::vector<base::ByteSpan> wanted(scheme.fragments());
        wanted[2] = place;
        coded.code->encode(stripe.span(), wanted);
        EXPECT_EQ(stripe.bytes(), coded.stripe.bytes()) << text;
    }
}

TEST(Code, EncodesAnySubsetOfThePieces) {
    const CodedStripe coded(parse_scheme("ida:3+4"), piece_bytes);
    for (unsigned mask = 0; mask < 1U << 7; ++mask) {
        std::vector<Bytes> pieces(7);
        for (unsigned i = 0; i < 7; ++i) pieces[i].resize((mask >> i & 1) * piece_bytes, std::byte{0xee});
        coded.code->encode(coded.stripe.span(), std::vector<base::ByteSpan>(pieces.begin(), pieces.end()));
        for (unsigned i = 0; i < 7; ++i) ASSERT_TRUE(pieces[i].empty() || same(pieces[i], coded.pieces[i].span()));
    }
}

TEST(Code, AnEmptyStripeNeedsNoPieces) {
    for (const char* text : each_code) EXPECT_TRUE(CodedStripe(parse_scheme(text), 0).survives({})) << text;
}

TEST(Code, WrongCountsAndSizesAreRefused) {
    for (const char* text : each_code) {
        const Scheme scheme = parse_scheme(text);
        const auto code = make_code(scheme);
        const auto expect_refusal = [&](std::size_t stripe_bytes, std::vector<Bytes> pieces, const char* reason) {
            Bytes stripe(stripe_bytes);
            const std::vector<base::ByteSpan> spans(pieces.begin(), pieces.end());
            const std::vector<base::ByteView> views(pieces.begin(), pieces.end());
            EXPECT_THAT([&] { code->encode(stripe, spans); }, fails_with(base::Code::invalid, reason));
            EXPECT_THAT([&] { code->decode(views, stripe); }, fails_with(base::Code::invalid, reason));
        };
        std::vector<Bytes> pieces(scheme.fragments(), Bytes(piece_bytes));
        expect_refusal(scheme.data * piece_bytes, {pieces[0]}, "was given 1 piece");
        expect_refusal(scheme.data, pieces, "must be a multiple of");
        expect_refusal(0, pieces, "its stripe needs 0");
        pieces[2].pop_back();
        expect_refusal(scheme.data * piece_bytes, pieces, "fragment 2 has 127 bytes");
        EXPECT_THAT([&] { code->plain_offset(9, piece_bytes); }, fails_with(base::Code::invalid, "no fragment 9"));
        EXPECT_THAT([&] { code->plain_offset(0, 1); }, fails_with(base::Code::invalid, "multiple of 64"));
    }
}

TEST(Code, APieceThatWouldBeOverwrittenWhileInUseIsRefused) {
    const CodedStripe coded(parse_scheme("ida:4+2"), piece_bytes);
    for (const unsigned fragment : {1, 4}) {
        auto pieces = coded.without({0});
        pieces[fragment] = coded.stripe.span().first(piece_bytes);
        EXPECT_THAT([&] { coded.code->decode(pieces, coded.stripe.span()); },
                    fails_with(base::Code::invalid, "overlaps the stripe"));
    }
}

TEST(Code, AnInvalidSchemeHasNoCode) {
    EXPECT_THAT([] { make_code({CodeId::ida, 0, 2}); }, fails_with(base::Code::invalid, "ida:0+2"));
}

TEST(Code, RepeatedLossesPrepareTheirMatricesOnce) {
    const CodedStripe coded(parse_scheme("ida:8+2"), piece_bytes, counting_kernel);
    matrices_prepared = 0;
    for (unsigned stripe = 0; stripe < 20; ++stripe) ASSERT_TRUE(coded.survives({stripe % 2, 5}));
    EXPECT_EQ(matrices_prepared, 2);
}

TEST(Code, OnlyTheMatricesUsedLastAreKept) {
    const CodedStripe coded(parse_scheme("ida:100+2"), piece_bytes, counting_kernel);
    matrices_prepared = 0;
    for (unsigned rare = 1; rare < 100; ++rare) ASSERT_TRUE(coded.survives({rare}) && coded.survives({0}));
    EXPECT_EQ(matrices_prepared, 100);
    ASSERT_TRUE(coded.survives({1}));
    EXPECT_EQ(matrices_prepared, 101);
}

TEST(Code, ThreadsShareOneCodeWhileItsMatricesComeAndGo) {
    for (const Kernel& kernel : supported_kernels()) {
        const CodedStripe coded(parse_scheme("ida:12+3"), piece_bytes, kernel);
        std::atomic<unsigned> wrong = 0;
        std::vector<std::thread> threads(4);
        for (std::thread& thread : threads) {
            thread = std::thread([&] {
                for (unsigned i = 0; i < 500; ++i) wrong += coded.survives({i % 15, i % 7, i % 4}) ? 0 : 1;
            });
        }
        for (std::thread& thread : threads) thread.join();
        EXPECT_EQ(wrong, 0) << kernel.name;
    }
}

}  // namespace
}  // namespace ckpt::coding
