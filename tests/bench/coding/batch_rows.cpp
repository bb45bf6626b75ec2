#include "tests/bench/coding/batch_rows.h"

#include "common/base/digest.h"
#include "tests/bench/coding/coded_file.h"
#include "tests/bench/coding/coding_contenders.h"
#include "tests/bench/support/figures.h"
#include "tests/bench/support/turns.h"

namespace ckpt::bench {
namespace {

constexpr unsigned batch_rounds = 11;
constexpr std::size_t file_bytes = 256 * base::MiB;
constexpr std::size_t batch_piece_bytes = 256 * base::KiB;

using Batch = std::span<const coding::Encoding>;
using EncodeAndHash = std::function<coding::BatchDigests(Batch)>;

coding::BatchDigests encode_then_hash(const coding::Code& code, Batch batch) {
    coding::BatchDigests digests;
    for (const coding::Encoding& each : batch) {
        code.encode(each.stripe, each.pieces);
        digests.emplace_back();
        for (std::size_t i = 0; i < each.pieces.size(); ++i) {
            const bool is_plain = each.pieces[i].empty();
            digests.back().push_back(base::digest_of(
                is_plain ? each.stripe.subspan(i * batch_piece_bytes, batch_piece_bytes) : each.pieces[i]));
        }
    }
    return digests;
}

double seconds_for(const CodedFile& file, std::size_t stripes_per_batch, const EncodeAndHash& encode_and_hash) {
    coding::BatchDigests digests;
    file.spoil(Task::encode);
    const double seconds = seconds_of([&] {
        for (Batch rest = file.encodings(); !rest.empty(); rest = rest.subspan(stripes_per_batch)) {
            std::ranges::move(encode_and_hash(rest.first(stripes_per_batch)), std::back_inserter(digests));
        }
    });
    if (digests != file.digests()) base::fail(base::Code::failed, "encoding and hashing gave wrong digests");
    return seconds;
}

void print_rows(const CodedFile& file, const coding::Kernel& kernel, bool with_threads) {
    const auto code = coding::make_code(file.scheme(), kernel);
    coding::Coder alone({.threads = 1});
    coding::Coder by_stripes;
    coding::Coder by_rows({.split = coding::Split::rows});

    std::vector<std::string> names;
    std::vector<Rival> rivals;
    const auto add = [&](const std::string& name, std::size_t stripes, const EncodeAndHash& encode_and_hash) {
        names.push_back(name);
        rivals.emplace_back([&file, stripes, encode_and_hash] { return seconds_for(file, stripes, encode_and_hash); });
    };
    add("one thread, hashed afterwards", 1, [&](Batch batch) { return encode_then_hash(*code, batch); });
    add("one thread, fused", 1, [&](Batch batch) { return alone.encode_and_hash(*code, batch); });
    if (with_threads) {
        for (const std::size_t stripes : {1, 2, 4, 16}) {
            add(fmt::format("threads by stripe, batches of {}", stripes), stripes,
                [&](Batch batch) { return by_stripes.encode_and_hash(*code, batch); });
        }
        add("threads by row, batches of 4", 4, [&](Batch batch) { return by_rows.encode_and_hash(*code, batch); });
    }

    const std::vector<Samples> seconds = run_in_turns(rivals, batch_rounds, 1);
    for (std::size_t i = 0; i < names.size(); ++i) {
        fmt::print("  {:13}{:34}{:>24}{:>24}\n", label_of(kernel), names[i],
                   median_and_range(rates(file.size_gb(), seconds[i]), 1),
                   median_and_range(ratios(seconds[0], seconds[i])));
    }
}

}  // namespace

void print_batch_rows() {
    fmt::print("\nEncode and hash ida:8+2 from memory, in pieces of {} KiB, on {} cores. Medians of {} (range).\n",
               batch_piece_bytes / base::KiB, coding::usable_cores(), batch_rounds);
    fmt::print("{:49}{:>24}{:>24}\n", "", "GB/s", "against afterwards");
    const CodedFile file(coding::parse_scheme("ida:8+2"), file_bytes, 8 * batch_piece_bytes);
    for (const coding::Kernel& kernel : coding::supported_kernels()) {
        print_rows(file, kernel, &kernel == &coding::active_kernel());
    }
}

}  // namespace ckpt::bench
