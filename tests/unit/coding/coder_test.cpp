#include "common/coding/batch/coder.h"

#include <gtest/gtest.h>

#include <bit>
#include <list>

#include "common/base/digest.h"
#include "common/coding/work.h"
#include "tests/support/errors.h"
#include "tests/unit/coding/coded_stripe.h"

namespace ckpt::coding {
namespace {

using base::KiB;
using base::MiB;
using tests::fails_with;

constexpr const char* batch_schemes[] = {"replica:3", "parity:4", "ida:5+3", "rdp:4", "bcode:7"};

CoderOptions on_idle_machine(unsigned threads, Split split) {
    return {threads, split, [] { return 64; }};
}

// Stripes that one thread has coded, and dirty buffers for a Coder to do the same in.
class Batch {
public:
    Batch(const Scheme& scheme, std::initializer_list<std::size_t> stripe_bytes, const Kernel& kernel = active_kernel())
        : scheme_(scheme) {
        const std::size_t unit_bytes = piece_unit_of(scheme);
        for (const std::size_t bytes : stripe_bytes) {
            const std::size_t piece_bytes = base::divide_up(bytes, scheme.data * unit_bytes) * unit_bytes;
            stripes_.emplace_back(scheme, piece_bytes, kernel, stripes_.size() + 1);
        }
    }

    void expect_same_encoding(Coder& coder, bool hashes) {
        std::vector<Encoding> batch;
        for (const CodedStripe& coded : stripes_) {
            Encoding& encoding = batch.emplace_back(Encoding{coded.stripe.span(), {}});
            for (unsigned i = 0; i < scheme_.fragments(); ++i) {
                const base::ByteView piece = coded.pieces[i].span();
                const bool stays_in_stripe = i % 2 == 0 && code().plain_offset(i, piece.size());
                encoding.pieces.push_back(stays_in_stripe ? base::ByteSpan() : output_like(piece));
            }
        }
        if (hashes) {
            const BatchDigests digests = coder.encode_and_hash(code(), batch);
            EXPECT_TRUE(digests == digests_of([](std::size_t, unsigned) { return true; }));
        } else {
            coder.encode(code(), batch);
        }
        check_outputs();
    }

    void expect_same_decoding(Coder& coder) {
        std::vector<Decoding> batch;
        for (const CodedStripe& coded : stripes_) {
            batch.push_back({coded.without(losses(batch.size())), output_like(coded.stripe.span())});
        }
        coder.decode(code(), batch);
        check_outputs();
    }

    void expect_same_rebuilding(Coder& coder) {
        std::vector<Rebuilding> batch;
        for (const CodedStripe& coded : stripes_) {
            const std::vector<unsigned> lost = losses(batch.size());
            batch.push_back({coded.without(lost), std::vector<base::ByteSpan>(scheme_.fragments())});
            for (const unsigned i : lost) batch.back().wanted[i] = output_like(coded.pieces[i].span());
        }
        const BatchDigests digests = coder.rebuild_and_hash(code(), batch);
        EXPECT_TRUE(digests == digests_of([&](std::size_t at, unsigned i) { return !batch[at].wanted[i].empty(); }));
        check_outputs();
    }

    // Sets of fragments are given as bits.
    void expect_rebuilding_of(unsigned wanted_bits, unsigned lost_bits, Coder& coder) {
        const CodedStripe& coded = stripes_[0];
        Rebuilding rebuilding{coded.without({}), std::vector<base::ByteSpan>(scheme_.fragments())};
        for (unsigned i = 0; i < scheme_.fragments(); ++i) {
            if (lost_bits >> i & 1) rebuilding.pieces[i] = {};
            if (wanted_bits >> i & 1) rebuilding.wanted[i] = output_like(coded.pieces[i].span());
        }
        coder.rebuild_and_hash(code(), {&rebuilding, 1});
        check_outputs();
    }

private:
    struct Output {
        DirtyBuffer buffer;
        base::ByteView expected;
    };

    const Code& code() const { return *stripes_[0].code; }

    // As many as the scheme bears, other ones for each stripe. The first stripe lacks both data and parity.
    std::vector<unsigned> losses(std::size_t stripe) const {
        std::vector<unsigned> lost(scheme_.parity);
        for (unsigned i = 0; i < lost.size(); ++i) lost[i] = (scheme_.data - 1 + i + 2 * stripe) % scheme_.fragments();
        return lost;
    }

    base::ByteSpan output_like(base::ByteView expected) {
        outputs_.push_back({DirtyBuffer(expected.size(), 0xd1127, outputs_.size()), expected});
        return outputs_.back().buffer.span();
    }

    void check_outputs() {
        for (const Output& output : outputs_) {
            EXPECT_TRUE(same(output.buffer.span(), output.expected) && output.buffer.guards_are_intact());
        }
        outputs_.clear();
    }

    BatchDigests digests_of(const std::function<bool(std::size_t, unsigned)>& is_hashed) const {
        BatchDigests digests(stripes_.size(), std::vector<base::Digest>(scheme_.fragments()));
        for (std::size_t at = 0; at < stripes_.size(); ++at) {
            for (unsigned i = 0; i < scheme_.fragments(); ++i) {
                const base::ByteView piece = stripes_[at].pieces[i].span();
                if (is_hashed(at, i) && !piece.empty()) digests[at][i] = base::digest_of(piece);
            }
        }
        return digests;
    }

    Scheme scheme_;
    std::vector<CodedStripe> stripes_;
    std::list<Output> outputs_;
};

void expect_same_as_one_thread(Batch&& batch) {
    for (const Split split : {Split::stripes, Split::rows}) {
        SCOPED_TRACE(split == Split::rows ? "by rows" : "by stripes");
        Coder coder(on_idle_machine(3, split));
        batch.expect_same_encoding(coder, false);
        batch.expect_same_encoding(coder, true);
        batch.expect_same_decoding(coder);
        batch.expect_same_rebuilding(coder);
    }
}

TEST(Coder, ThreadsShareOneStripeAndGiveTheSameBytesAndDigests) {
    for (const char* text : batch_schemes) {
        SCOPED_TRACE(text);
        expect_same_as_one_thread(Batch(parse_scheme(text), {2 * MiB + 5000}));
    }
}

TEST(Coder, ThreadsShareStripesOfAnySizesAndLosses) {
    for (const char* text : batch_schemes) {
        SCOPED_TRACE(text);
        expect_same_as_one_thread(Batch(parse_scheme(text), {MiB + 999, 1, 700 * KiB, 0, 40 * KiB, 400 * KiB}));
    }
}

TEST(Coder, ManyThreadsShareTheBytesAndThenTheHashesOfOneStripe) {
    Coder coder(on_idle_machine(8, Split::stripes));
    Batch(parse_scheme("ida:8+2"), {4 * MiB}).expect_same_encoding(coder, true);
}

TEST(Coder, WorksWithEveryKernel) {
    for (const Kernel& kernel : supported_kernels()) {
        SCOPED_TRACE(kernel.name);
        expect_same_as_one_thread(Batch(parse_scheme("ida:20+9"), {MiB, MiB}, kernel));
        expect_same_as_one_thread(Batch(parse_scheme("ida:40+7"), {200 * KiB}, kernel));
    }
}

TEST(Coder, RebuildsAnyPiecesAfterAnyLossThatTheSchemeBears) {
    for (const char* text :
         {"replica:3", "parity:3", "ida:3+3", "ida:1+3", "paired:2", "rdp:3", "bcode:5", "bcode:4"}) {
        const Scheme scheme = parse_scheme(text);
        Batch batch(scheme, {1000});
        for (const Split split : {Split::stripes, Split::rows}) {
            Coder coder(on_idle_machine(1, split));
            for (unsigned lost = 0; lost < 1U << scheme.fragments(); ++lost) {
                if (std::popcount(lost) > static_cast<int>(scheme.parity)) continue;
                for (unsigned wanted = 0; wanted < 1U << scheme.fragments(); ++wanted) {
                    batch.expect_rebuilding_of(wanted, lost, coder);
                    ASSERT_FALSE(HasFailure()) << text << ": lost " << lost << ", wanted " << wanted;
                }
            }
        }
    }
}

TEST(Coder, ByRowsLostParityIsBegunBesideTheLostDataAndFinishedAfterIt) {
    const CodedStripe coded(parse_scheme("ida:6+4"), 64);
    const std::vector<unsigned> lost{1, 4, 6, 9};
    std::vector<base::ByteSpan> wanted(10);
    for (const unsigned i : lost) wanted[i] = coded.pieces[i].span();
    const Work work = coded.code->plan_rebuild(coded.without(lost), wanted, Split::rows);
    EXPECT_EQ(std::ranges::count(work.steps(), Phase::first, &Work::Step::phase), 4);
    EXPECT_EQ(std::ranges::count(work.steps(), Phase::second, &Work::Step::phase), 2);
}

TEST(Coder, RebuildingRefusesWrongSizesOverlapsAndTooFewPieces) {
    for (const char* text : batch_schemes) {
        const Scheme scheme = parse_scheme(text);
        const CodedStripe coded(scheme, 2 * piece_unit_of(scheme));
        std::vector<base::ByteView> pieces = coded.without({0});
        std::vector<base::ByteSpan> wanted(1);
        const auto rebuild = [&] { coded.code->plan_rebuild(pieces, wanted, Split::stripes); };
        EXPECT_THAT(rebuild, fails_with(base::Code::invalid, "was given 1 piece"));
        wanted.resize(scheme.fragments());
        wanted[0] = coded.pieces[0].span().first(64);
        EXPECT_THAT(rebuild, fails_with(base::Code::invalid, "fragment 0 has 64 bytes"));
        wanted[0] = coded.pieces[1].span();
        EXPECT_THAT(rebuild, fails_with(base::Code::invalid, "overlaps the given one of fragment 1"));
        wanted[0] = coded.pieces[0].span();
        std::fill_n(pieces.begin(), scheme.parity + 1, base::ByteView());
        EXPECT_THAT(rebuild, fails_with(base::Code::unavailable, "missing: 0, 1"));
    }
}

TEST(Coder, ABatchWithABadStripeWritesNothing) {
    const CodedStripe coded(parse_scheme("ida:4+2"), 64);
    const DirtyBuffer stripe(4 * 64, 7);
    const Bytes before = stripe.bytes();
    const std::vector<Decoding> batch{{coded.without({0}), stripe.span()}, {coded.without({0, 1, 2}), stripe.span()}};
    EXPECT_THAT([&] { Coder().decode(*coded.code, batch); }, fails_with(base::Code::unavailable, "missing: 0, 1, 2"));
    EXPECT_EQ(stripe.bytes(), before);
    EXPECT_TRUE(Coder().encode_and_hash(*coded.code, {}).empty());
}

TEST(Coder, SmallWorkAndALimitOfOneThreadNeverLookForHelp) {
    const auto looks_for_help = [](std::size_t stripe_bytes, unsigned threads) {
        bool looked = false;
        Coder coder({threads, Split::stripes, [&] {
                         looked = true;
                         return 0;
                     }});
        Batch(parse_scheme("ida:8+2"), {stripe_bytes}).expect_same_encoding(coder, true);
        return looked;
    };
    EXPECT_FALSE(looks_for_help(MiB, 8));
    EXPECT_FALSE(looks_for_help(2 * MiB, 1));
    EXPECT_TRUE(looks_for_help(2 * MiB, 8));
}

}  // namespace
}  // namespace ckpt::coding
