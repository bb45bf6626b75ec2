#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <bit>

#include "tests/support/errors.h"
#include "tests/unit/coding/coded_stripe.h"
#include "tests/unit/coding/generators.h"

namespace ckpt::coding {
namespace {

using tests::fails_with;

std::vector<unsigned> fragments_in(unsigned mask) {
    std::vector<unsigned> fragments;
    for (; mask != 0; mask &= mask - 1) fragments.push_back(std::countr_zero(mask));
    return fragments;
}

std::vector<Scheme> schemes_up_to(unsigned most_fragments) {
    std::vector<Scheme> schemes;
    for (unsigned fragments = 1; fragments <= most_fragments; ++fragments) {
        schemes.push_back({CodeId::replica, 1, fragments - 1});
        if (fragments > 1) schemes.push_back({CodeId::parity, fragments - 1, 1});
        for (unsigned data = 1; data <= fragments; ++data) schemes.push_back({CodeId::ida, data, fragments - data});
    }
    return schemes;
}

void expect_every_tolerated_loss_to_decode(const Scheme& scheme, const Kernel& kernel) {
    const CodedStripe coded(scheme, piece_unit_bytes, kernel);
    for (unsigned mask = 0; mask < 1U << scheme.fragments(); ++mask) {
        if (std::popcount(mask) > static_cast<int>(scheme.parity)) continue;
        ASSERT_TRUE(coded.survives(fragments_in(mask)))
            << to_string(scheme) << " with " << kernel.name << ", lost mask " << mask;
    }
}

TEST(Loss, EverySchemeOfUpToTenFragmentsSurvivesEveryToleratedLossWithEveryKernel) {
    for (const Kernel& kernel : supported_kernels()) {
        for (const Scheme& scheme : schemes_up_to(10)) expect_every_tolerated_loss_to_decode(scheme, kernel);
    }
}

TEST(Loss, ArraySchemesDecodeAndMakeAgainEveryPairOfFragments) {
    std::vector<Scheme> schemes;
    for (unsigned data = 1; data <= 16; ++data) schemes.push_back({CodeId::rdp, data, 2});
    for (unsigned columns = 4; columns <= 33; ++columns) schemes.push_back({CodeId::bcode, columns - 2, 2});
    for (const Scheme& scheme : schemes) {
        const std::size_t piece_bytes = piece_unit_of(scheme);
        const CodedStripe coded(scheme, piece_bytes);
        for (unsigned first = 0; first < scheme.fragments(); ++first) {
            for (unsigned second = 0; second <= first; ++second) {
                SCOPED_TRACE(fmt::format("{} without {} and {}", to_string(scheme), first, second));
                ASSERT_TRUE(coded.survives({first, second}));
                Bytes again(2 * piece_bytes, std::byte{0xee});
                std::vector<base::ByteSpan> wanted(scheme.fragments());
                wanted[first] = std::span(again).first(piece_bytes);
                wanted[second] = std::span(again).last(piece_bytes);
                coded.code->encode(coded.stripe.span(), wanted);
                ASSERT_TRUE(same(wanted[first], coded.pieces[first].span()));
                ASSERT_TRUE(same(wanted[second], coded.pieces[second].span()));
            }
        }
        EXPECT_THAT([&] { coded.survives({0, 1, 2}); }, fails_with(base::Code::unavailable, "missing: 0, 1, 2"));
    }
}

TEST(Loss, ArraySchemesDecodeAroundPlainPiecesThatLieInTheStripe) {
    for (const char* text : {"rdp:5", "bcode:7"}) {
        const Scheme scheme = parse_scheme(text);
        const std::size_t piece_bytes = 5 * piece_unit_of(scheme);
        const CodedStripe coded(scheme, piece_bytes);
        Bytes stripe(scheme.data * piece_bytes);
        std::vector<base::ByteView> pieces = coded.without({0, 2});
        unsigned in_place = 0;
        for (unsigned i = 0; i < pieces.size(); ++i) {
            const auto offset = coded.code->plain_offset(i, piece_bytes);
            if (!offset || pieces[i].empty()) continue;
            std::ranges::copy(pieces[i], &stripe[*offset]);
            pieces[i] = std::span(stripe).subspan(*offset, piece_bytes);
            ++in_place;
        }
        coded.code->decode(pieces, stripe);
        EXPECT_EQ(in_place, scheme.code == CodeId::rdp ? 3 : 1);
        EXPECT_TRUE(same(stripe, coded.stripe.span())) << text;
        EXPECT_THAT([&] { coded.code->plain_offset(0, 64); }, fails_with(base::Code::invalid, "must be a multiple of"));
    }
}

// A matrix that is not MDS can pass with few parity fragments, and then fail on a handful of these losses.
TEST(Loss, FourToSixParityFragmentsSurviveEveryToleratedLoss) {
    for (const char* scheme : {"ida:8+4", "ida:10+5", "ida:12+6"}) {
        expect_every_tolerated_loss_to_decode(parse_scheme(scheme), active_kernel());
    }
}

RC_GTEST_PROP(Loss, AnySchemeSurvivesAnyToleratedLossAtAnySizeAndAlignment, ()) {
    const Scheme scheme = any_scheme(max_fragments);
    const Kernel& kernel = supported_kernels()[any_between(0, supported_kernels().size() - 1)];
    const CodedStripe coded(scheme, any_between(1, 9) * piece_unit_bytes, kernel, any_between(0, 1000));
    RC_ASSERT(coded.survives(any_fragments(scheme, any_between(0, scheme.parity))));
}

RC_GTEST_PROP(Loss, TheWidestCodesSurviveTheLossOfAsManyFragmentsAsTheyHaveParity, ()) {
    const unsigned parity = any_between(1, max_fragments - 1);
    const Scheme scheme{CodeId::ida, max_fragments - parity, parity};
    RC_ASSERT(CodedStripe(scheme, piece_unit_bytes).survives(any_fragments(scheme, parity)));
}

TEST(Loss, TheMostLopsidedAndTheMostEvenCodesSurviveLosingTheirFirstFragments) {
    for (const char* text : {"ida:1+254", "ida:127+128", "ida:254+1", "ida:255+0", "parity:254", "replica:255"}) {
        const Scheme scheme = parse_scheme(text);
        std::vector<unsigned> lost(scheme.parity);
        std::iota(lost.begin(), lost.end(), 0);
        for (const Kernel& kernel : supported_kernels()) {
            EXPECT_TRUE(CodedStripe(scheme, piece_unit_bytes, kernel).survives(lost)) << text << " " << kernel.name;
        }
    }
}

TEST(Loss, EveryLossBeyondToleranceIsAnErrorThatNamesTheMissingFragments) {
    for (const Scheme& scheme : schemes_up_to(7)) {
        const CodedStripe coded(scheme, piece_unit_bytes);
        for (unsigned mask = 0; mask < 1U << scheme.fragments(); ++mask) {
            const std::vector<unsigned> lost = fragments_in(mask);
            if (lost.size() <= scheme.parity) continue;
            std::string names;
            for (const unsigned fragment : lost) names += (names.empty() ? "" : ", ") + std::to_string(fragment);
            ASSERT_THAT([&] { coded.survives(lost); }, fails_with(base::Code::unavailable, "missing: " + names));
        }
    }
}

TEST(Loss, AFailedDecodeSaysWhatItNeedsAndLeavesTheStripeAlone) {
    const CodedStripe coded(parse_scheme("ida:8+2"), piece_unit_bytes);
    Bytes stripe(8 * piece_unit_bytes);
    const auto pieces = coded.without({1, 4, 9});
    EXPECT_THAT(
        [&] { coded.code->decode(pieces, stripe); },
        fails_with(base::Code::unavailable, "ida:8+2 needs 8 of its 10 fragments, but has 7; missing: 1, 4, 9"));
    EXPECT_EQ(stripe, Bytes(stripe.size()));
}

RC_GTEST_PROP(Loss, RepairsOfRepairsInReusedBuffersEqualTheOriginals, ()) {
    const Scheme scheme = any_scheme(20);
    const CodedStripe original(scheme, 3 * piece_unit_bytes);
    const CodedStripe repaired(scheme, 3 * piece_unit_bytes);
    for (unsigned round = 0; round < 5; ++round) {
        const std::vector<unsigned> lost = any_fragments(scheme, any_between(0, scheme.parity));
        std::vector<base::ByteSpan> wanted(scheme.fragments());
        for (const unsigned fragment : lost) {
            wanted[fragment] = repaired.pieces[fragment].span();
            std::ranges::fill(wanted[fragment], std::byte{0xee});
        }
        std::ranges::reverse(repaired.stripe.span());
        repaired.code->decode(repaired.without(lost), repaired.stripe.span());
        repaired.code->encode(repaired.stripe.span(), wanted);
    }
    for (unsigned fragment = 0; fragment < scheme.fragments(); ++fragment) {
        RC_ASSERT(same(repaired.pieces[fragment].span(), original.pieces[fragment].span()));
    }
}

}  // namespace
}  // namespace ckpt::coding
