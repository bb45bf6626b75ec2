#include "common/coding/self_test.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "common/base/error.h"
#include "common/coding/cores.h"

namespace ckpt::coding {
namespace {

constexpr unsigned data = 9;

// Long enough for a kernel's widest step, with a remainder for its narrowest.
constexpr std::size_t piece_bytes = 5 * piece_unit_bytes;

// The checksums of the parity pieces of ida:9+1 to ida:9+8. Kernels have a loop for each number of outputs.
constexpr std::array<std::uint64_t, 8> known_checksums{
    0x707a62c4fbe9c4b8, 0x230173c238f65d65, 0x87c1e23efea0a2f6, 0x1ab4d507de2acc64,
    0x51b9a57beb957199, 0x7d8e58aef298f9c6, 0x5031ec2a373ce12a, 0x18250fb5d9bda910,
};

std::vector<std::byte> known_stripe() {
    std::vector<std::byte> stripe(data * piece_bytes);
    for (std::size_t i = 0; i < stripe.size(); ++i) stripe[i] = static_cast<std::byte>((i * i + 7 * i) % 251 + i % 5);
    return stripe;
}

// FNV-1a, so that the answers depend on no other library.
std::uint64_t checksum_of(base::ByteView bytes) {
    std::uint64_t sum = 0xcbf29ce484222325;
    for (const std::byte byte : bytes) sum = (sum ^ std::to_integer<std::uint64_t>(byte)) * 0x100000001b3;
    return sum;
}

[[noreturn]] void fail_test(const Kernel& kernel, std::string_view action, const Scheme& scheme) {
    base::fail(base::Code::failed,
               "the {} coding kernel failed its self-test, {} {} wrongly: check this machine's hardware and "
               "libraries, or choose another kernel with CKPT_KERNEL",
               kernel.name, action, to_string(scheme));
}

void test_scheme(const Kernel& kernel, const Scheme& scheme, base::ByteView stripe, std::uint64_t known_checksum) {
    const auto code = make_code(scheme, kernel);
    std::vector<std::byte> coded(scheme.fragments() * piece_bytes);
    std::vector<base::ByteSpan> pieces;
    for (unsigned fragment = 0; fragment < scheme.fragments(); ++fragment) {
        pieces.push_back(std::span(coded).subspan(fragment * piece_bytes, piece_bytes));
    }
    code->encode(stripe, pieces);
    if (checksum_of(std::span(coded).subspan(stripe.size())) != known_checksum) fail_test(kernel, "encoding", scheme);

    std::vector<base::ByteView> survivors(pieces.begin(), pieces.end());
    std::fill_n(survivors.begin(), scheme.parity, base::ByteView());
    std::vector<std::byte> decoded(stripe.size());
    code->decode(survivors, decoded);
    if (!std::ranges::equal(decoded, stripe)) fail_test(kernel, "decoding", scheme);
}

}  // namespace

void self_test(const Kernel& kernel) {
    const std::vector<std::byte> stripe = known_stripe();
    for (unsigned parity = 1; parity <= known_checksums.size(); ++parity) {
        test_scheme(kernel, {CodeId::ida, data, parity}, stripe, known_checksums[parity - 1]);
    }
}

void self_test() {
    most_threads();
    self_test(active_kernel());
}

}  // namespace ckpt::coding
