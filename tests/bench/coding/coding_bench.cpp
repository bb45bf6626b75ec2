// Compares our codes with Jerasure and ISA-L called directly. Exits 1 when a target is missed.
#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <vector>

#include "common/base/error.h"
#include "tests/bench/coding/array_rows.h"
#include "tests/bench/coding/batch_rows.h"
#include "tests/bench/coding/coding_contenders.h"
#include "tests/bench/coding/decode_rows.h"
#include "tests/bench/support/interleaved.h"

namespace ckpt::bench {
namespace {

constexpr unsigned rounds = 41;
constexpr auto turn = std::chrono::milliseconds(4);
constexpr std::size_t piece_bytes = 64 * base::KiB;
constexpr std::size_t beyond_cache_bytes = 512 * base::MiB;

enum class Source { cache, memory };

// Data bytes a second.
struct Row {
    std::string label;
    Rate jerasure;
    Rate isal;
    std::vector<Rate> ours;  // one for each supported kernel
};

Row measure(Action action, std::string_view scheme_text, Source source) {
    const coding::Scheme scheme = coding::parse_scheme(scheme_text);
    const std::size_t count = source == Source::cache ? 1 : beyond_cache_bytes / (scheme.fragments() * piece_bytes);
    Stripes stripes(scheme, piece_bytes, count);

    std::vector contenders{jerasure_contender(stripes, action), isal_contender(stripes, action)};
    for (const coding::Kernel& kernel : coding::supported_kernels()) {
        contenders.push_back(our_contender(stripes, action, kernel));
    }
    for (const auto& contender : contenders) stripes.verify(action, contender);

    std::vector<Rate> rates = measure_interleaved(contenders, rounds, turn);
    for (Rate& rate : rates) rate.median *= static_cast<double>(scheme.data * piece_bytes);
    return {fmt::format("{} {} {}", action == Action::encode ? "encode" : "decode", scheme_text,
                        source == Source::cache ? "in cache" : "from memory"),
            rates[0],
            rates[1],
            {rates.begin() + 2, rates.end()}};
}

const Rate& rate_with(const Row& row, const coding::Kernel& kernel) {
    return row.ours[&kernel - coding::supported_kernels().data()];
}

void print_heading() {
    fmt::print("GB of data a second of CPU time, on one thread, in pieces of {} KiB.\n", piece_bytes / base::KiB);
    fmt::print("Medians of {} interleaved rounds, +- half the distance between the quartiles.\n", rounds);
    fmt::print("The ratios are for the active kernel, {}.\n\n", label_of(coding::active_kernel()));
    fmt::print("{:27}{:>26}{:>13}\n{:27}{:>13}{:>13}", "", "called directly", "ours, with", "", "Jerasure", "ISA-L");
    for (const coding::Kernel& kernel : coding::supported_kernels()) fmt::print("{:>13}", label_of(kernel));
    fmt::print("{:>11}{:>8}\n", "/Jerasure", "/ISA-L");
}

void print_row(const Row& row) {
    const auto print_rate = [](const Rate& rate) {
        fmt::print("{:>13}", fmt::format("{:.1f} +-{:.0f}%", rate.median / 1e9, rate.spread * 100));
    };
    fmt::print("{:27}", row.label);
    print_rate(row.jerasure);
    print_rate(row.isal);
    std::ranges::for_each(row.ours, print_rate);
    const double ours = rate_with(row, coding::active_kernel()).median;
    fmt::print("{:>10.2f}x{:>7.2f}x\n", ours / row.jerasure.median, ours / row.isal.median);
}

bool report_target(const Row& row, const coding::Kernel& kernel, std::string_view rival_name, const Rate& rival,
                   double target) {
    const double ratio = rate_with(row, kernel).median / rival.median;
    fmt::print("  {:12} {:5.2f}x {:9} at least {:4.2f}x: {}\n", label_of(kernel), ratio, rival_name, target,
               ratio >= target ? "holds" : "MISSED");
    return ratio >= target;
}

bool report_targets(const Row& row) {
    fmt::print("\nTargets, for {}:\n", row.label);
    bool hold = true;
    const coding::Kernel& fastest = coding::supported_kernels().front();
    if (fastest.name == "gfni") {
        hold &= report_target(row, fastest, "Jerasure", row.jerasure, 5);
        hold &= report_target(row, fastest, "ISA-L", row.isal, 2);
    } else {
        fmt::print("  this CPU has no GFNI, so its two targets do not apply\n");
    }
    hold &= report_target(row, coding::choose_kernel("isal"), "ISA-L", row.isal, 0.95);
    return hold;
}

// An estimate for CPUs that have GFNI but no AVX-512. Where this is one, the table has the real figure.
void report_avx2_alone(std::string_view scheme_text) {
    const auto kernels = coding::supported_kernels();
    const auto avx2 = std::ranges::find(kernels, "avx2", &coding::Kernel::variant);
    if (avx2 == kernels.end() || avx2 == kernels.begin()) return;
    Stripes stripes(coding::parse_scheme(scheme_text), piece_bytes, 1);
    const std::vector contenders{our_contender(stripes, Action::encode, *avx2),
                                 isal_contender(stripes, Action::encode, IsalCode::avx2)};
    for (const auto& contender : contenders) stripes.verify(Action::encode, contender);
    const std::vector<Rate> rates = measure_interleaved(contenders, rounds, turn);
    fmt::print("\nWith both held to AVX2, encode {} in cache is {:.2f}x ISA-L.\n", scheme_text,
               rates[0].median / rates[1].median);
}

bool run() {
    print_heading();
    const auto show = [](Action action, std::string_view scheme, Source source) {
        Row row = measure(action, scheme, source);
        print_row(row);
        return row;
    };
    const Row headline = show(Action::encode, "ida:8+4", Source::cache);
    show(Action::decode, "ida:8+4", Source::cache);
    show(Action::encode, "ida:8+2", Source::cache);
    show(Action::encode, "parity:9", Source::cache);
    show(Action::encode, "ida:8+4", Source::memory);
    show(Action::encode, "ida:8+2", Source::memory);
    show(Action::decode, "ida:8+2", Source::memory);
    print_array_rows(rounds, turn);
    report_avx2_alone("ida:8+4");
    print_batch_rows();
    const bool decoding_holds = report_decoding_targets();
    return report_targets(headline) && decoding_holds;
}

}  // namespace
}  // namespace ckpt::bench

int main() {
    try {
        return ckpt::bench::run() ? 0 : 1;
    } catch (const std::exception& error) {
        fmt::print(stderr, "coding_bench: {}\n", error.what());
        return 2;
    }
}
