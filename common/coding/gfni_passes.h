// The inner loops of the GFNI kernel. Only these functions use instructions that a CPU may lack.
#pragma once

#include <cstddef>
#include <cstdint>

#include "common/coding/transform.h"

namespace ckpt::coding {

// One reading of the inputs, which makes as many outputs as there are registers to hold their sums.
struct GfniPass {
    const std::uint64_t* factors;  // bit matrices: one for each output for the first input, then for the second...
    Inputs inputs;
    Outputs outputs;
    std::size_t begin;
    std::size_t end;
};

// The CPU's own prefetcher falls behind on this many streams. Asking for a line past a piece's end is harmless.
template <int CacheLevel = 1>
[[gnu::always_inline]] inline void prefetch_ahead_of(const std::byte* input) {
    constexpr std::uintptr_t distance_bytes = 512;
    __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(input) + distance_bytes),
                       /*for writing=*/0, /*locality=*/4 - CacheLevel);
}

constexpr std::size_t gfni_avx2_max_outputs = 6;
constexpr std::size_t gfni_avx512_max_outputs = 8;

void run_gfni_avx2(const GfniPass& pass);
void run_gfni_avx512(const GfniPass& pass);

}  // namespace ckpt::coding
