#include "common/coding/vector_xor.h"

#include <array>
#include <cstdint>
#include <cstring>

namespace ckpt::coding {
namespace {

using Sources = std::span<const std::byte* const>;
using Vector16 = std::uint64_t __attribute__((vector_size(16)));
using Vector32 = std::uint64_t __attribute__((vector_size(32)));
using Vector64 = std::uint64_t __attribute__((vector_size(64)));

// The sums stay in registers, so each source is read once and the target is written once.
template <typename Vector, std::size_t block_bytes>
[[gnu::always_inline]] inline void xor_block(Sources sources, std::byte* target, std::size_t offset) {
    constexpr std::size_t count = block_bytes / sizeof(Vector);
    Vector sums[count] = {};
    for (const std::byte* source : sources) {
#pragma GCC unroll 4
        for (std::size_t i = 0; i < count; ++i) {
            Vector value;
            std::memcpy(&value, source + offset + i * sizeof value, sizeof value);
            sums[i] ^= value;
        }
    }
#pragma GCC unroll 4
    for (std::size_t i = 0; i < count; ++i) std::memcpy(target + offset + i * sizeof(Vector), &sums[i], sizeof(Vector));
}

// Inlined, so that it is compiled with the instructions of its caller.
template <typename Vector>
[[gnu::always_inline]] inline void xor_blocks(Sources sources, std::byte* target, std::size_t size) {
    constexpr std::size_t wide_bytes = 4 * sizeof(Vector);
    std::size_t offset = 0;
    for (; offset + wide_bytes <= size; offset += wide_bytes) xor_block<Vector, wide_bytes>(sources, target, offset);
    for (; offset < size; offset += 64) xor_block<Vector, 64>(sources, target, offset);
}

// SSE2 or NEON, which every CPU of its kind has.
void xor_baseline(Sources sources, std::byte* target, std::size_t size) {
    xor_blocks<Vector16>(sources, target, size);
}

#if defined(__x86_64__)
[[gnu::target("avx2")]] void xor_avx2(Sources sources, std::byte* target, std::size_t size) {
    xor_blocks<Vector32>(sources, target, size);
}

[[gnu::target("avx512f")]] void xor_avx512(Sources sources, std::byte* target, std::size_t size) {
    xor_blocks<Vector64>(sources, target, size);
}
#endif

}  // namespace

std::span<const XorFunction> supported_xors() {
#if defined(__x86_64__)
    static constexpr std::array<XorFunction, 3> all{xor_avx512, xor_avx2, xor_baseline};
    // A host program may call us from a static constructor, before the compiler's own detection has run.
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx512f")) return all;
    return std::span(all).last(__builtin_cpu_supports("avx2") ? 2 : 1);
#else
    static constexpr std::array<XorFunction, 1> all{xor_baseline};
    return all;
#endif
}

}  // namespace ckpt::coding
