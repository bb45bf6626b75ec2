#include "tests/bench/coding/array_rows.h"

#include <algorithm>
#include <memory>
#include <random>

#include "common/base/error.h"
#include "common/coding/kernel.h"
#include "tests/bench/support/interleaved.h"

namespace ckpt::bench {
namespace {

// One stripe, coded as a writer and a reader do: plain pieces lie in it. Decoding lacks the first two fragments.
class Workload {
public:
    Workload(const coding::Scheme& scheme, const coding::Kernel& kernel, std::size_t piece_bytes)
        : code_(coding::make_code(scheme, kernel)), memory_((scheme.data + scheme.fragments()) * piece_bytes + 64) {
        const std::size_t to_line = -reinterpret_cast<std::uintptr_t>(memory_.data()) % 64;
        stripe_ = std::span(memory_).subspan(to_line, scheme.data * piece_bytes);
        std::ranges::generate(stripe_, [random = std::minstd_rand()]() mutable { return std::byte(random() >> 8); });
        for (unsigned i = 0; i < scheme.fragments(); ++i) {
            const auto plain = code_->plain_offset(i, piece_bytes);
            const base::ByteSpan piece(stripe_.data() + plain.value_or(stripe_.size() + i * piece_bytes), piece_bytes);
            to_encode_.push_back(plain ? base::ByteSpan() : piece);
            to_decode_.emplace_back(i < 2 ? base::ByteSpan() : piece);
        }
        const std::vector<std::byte> original(stripe_.begin(), stripe_.end());
        encode();
        std::ranges::fill(stripe_.first(2 * piece_bytes), std::byte{0});
        decode();
        if (!std::ranges::equal(stripe_, original))
            base::fail(base::Code::failed, "{} decodes wrongly", to_string(scheme));
    }

    void encode() const { code_->encode(stripe_, to_encode_); }
    void decode() const { code_->decode(to_decode_, stripe_); }

private:
    std::unique_ptr<coding::Code> code_;
    std::vector<std::byte> memory_;
    base::ByteSpan stripe_;
    std::vector<base::ByteSpan> to_encode_;
    std::vector<base::ByteView> to_decode_;
};

void print_rows(const coding::Scheme& scheme, unsigned rounds, std::chrono::milliseconds turn) {
    const std::size_t unit_bytes = coding::piece_unit_of(scheme);
    const std::size_t piece_bytes =
        std::min(64 * base::KiB, 4 * base::MiB / scheme.fragments()) / unit_bytes * unit_bytes;
    const coding::Scheme rival{coding::CodeId::ida, scheme.data, 2};
    const Workload array(scheme, coding::active_kernel(), piece_bytes);
    const Workload active(rival, coding::active_kernel(), piece_bytes);
    const Workload isal(rival, coding::choose_kernel("isal"), piece_bytes);
    for (const auto action : {&Workload::encode, &Workload::decode}) {
        std::vector<std::function<void()>> contenders;
        for (const Workload* work : {&array, &active, &isal}) contenders.emplace_back([=] { (work->*action)(); });
        fmt::print("{} {:20}", action == &Workload::encode ? "encode" : "decode", to_string(scheme));
        for (const Rate& rate : measure_interleaved(contenders, rounds, turn)) {
            const double bytes_per_second = rate.median * static_cast<double>(scheme.data * piece_bytes);
            fmt::print("{:>13}", fmt::format("{:.1f} +-{:.0f}%", bytes_per_second / 1e9, rate.spread * 100));
        }
        fmt::print("\n");
    }
}

}  // namespace

void print_array_rows(unsigned rounds, std::chrono::milliseconds turn) {
    fmt::print("\n{:27}{:>39}\n{:27}{:>13}{:>13}{:>13}\n", "", "ida of that width, with", "One stripe", "array code",
               coding::active_kernel_name(), "isal");
    for (const char* scheme : {"rdp:6", "bcode:7", "rdp:253"}) print_rows(coding::parse_scheme(scheme), rounds, turn);
}

}  // namespace ckpt::bench
