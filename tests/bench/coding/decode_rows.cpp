#include "tests/bench/coding/decode_rows.h"

#include "common/base/error.h"
#include "tests/bench/coding/coding_contenders.h"
#include "tests/bench/support/figures.h"
#include "tests/bench/support/turns.h"

namespace ckpt::bench {
namespace {

constexpr double target = 1.2;
constexpr unsigned decode_rounds = 21;
constexpr double turn_seconds = 0.002;
constexpr std::size_t decode_piece_bytes = 64 * base::KiB;
constexpr std::size_t decode_beyond_cache_bytes = 512 * base::MiB;

Samples time_ratios(const std::function<void()>& decode, const std::function<void()>& encode) {
    encode();
    const auto calls = 1 + static_cast<unsigned>(turn_seconds / seconds_of(encode));
    const auto rival = [calls](const std::function<void()>& work) {
        return [calls, &work] {
            work();
            return seconds_of([&] {
                for (unsigned call = 0; call < calls; ++call) work();
            });
        };
    };
    const std::vector<Samples> seconds = run_in_turns({rival(decode), rival(encode)}, decode_rounds, 1);
    return ratios(seconds[0], seconds[1]);
}

void report(Targets& targets, std::string_view scheme_text, bool in_cache) {
    const coding::Scheme scheme = coding::parse_scheme(scheme_text);
    Stripes stripes(scheme, decode_piece_bytes,
                    in_cache ? 1 : decode_beyond_cache_bytes / (scheme.fragments() * decode_piece_bytes));
    for (const coding::Kernel& kernel : coding::supported_kernels()) {
        const auto encode = our_contender(stripes, Action::encode, kernel);
        const auto decode = our_contender(stripes, Action::decode, kernel);
        stripes.verify(Action::encode, encode);
        stripes.verify(Action::decode, decode);
        targets.at_most(
            fmt::format("  {} {}, {}", scheme_text, in_cache ? "in cache" : "from memory", label_of(kernel)),
            time_ratios(decode, encode), target);
    }
}

// The worst case for a kernel that adds faster than it multiplies: the first parity, which is plain XOR, is lost too.
void report_without_xor(Targets& targets, std::string_view scheme_text) {
    const coding::Scheme scheme = coding::parse_scheme(scheme_text);
    Stripes stripes(scheme, decode_piece_bytes, 1);
    const Stripes::Stripe& stripe = stripes.next();
    std::vector<base::ByteView> given = stripe.to_decode;
    given[scheme.parity - 1] = {stripe.pieces[scheme.parity - 1], decode_piece_bytes};
    given[scheme.data] = {};
    std::vector<base::ByteSpan> others = stripe.to_encode;
    others[scheme.data] = {};

    const std::vector<std::byte> original(stripe.data.begin(), stripe.data.end());
    for (const coding::Kernel& kernel : coding::supported_kernels()) {
        const auto code = coding::make_code(scheme, kernel);
        std::ranges::fill(stripe.data.first((scheme.parity - 1) * decode_piece_bytes), std::byte{0});
        code->decode(given, stripe.data);
        const Samples times =
            time_ratios([&] { code->decode(given, stripe.data); }, [&] { code->encode(stripe.data, others); });
        if (!std::ranges::equal(stripe.data, original))
            base::fail(base::Code::failed, "{} decodes wrongly", kernel.name);
        targets.at_most(fmt::format("  {} in cache, no XOR parity, {}", scheme_text, label_of(kernel)), times, target);
    }
}

}  // namespace

bool report_decoding_targets() {
    fmt::print("\nThe time to decode against that to encode as many pieces. Medians of {} (range).\n", decode_rounds);
    Targets targets;
    for (const char* scheme : {"ida:8+2", "ida:8+4", "ida:52+8"}) {
        report(targets, scheme, /*in_cache=*/true);
        report(targets, scheme, /*in_cache=*/false);
    }
    report_without_xor(targets, "ida:8+2");
    report_without_xor(targets, "ida:8+4");
    return targets.all_met();
}

}  // namespace ckpt::bench
