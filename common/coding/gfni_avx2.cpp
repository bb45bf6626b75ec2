// The GFNI loop on 32-byte vectors, for CPUs that have GFNI but no AVX-512.
#if defined(__x86_64__)

#include <immintrin.h>

#include <array>

#include "common/coding/code.h"
#include "common/coding/gfni_passes.h"

namespace ckpt::coding {
namespace {

// Two vectors of each piece at a time: one cache line, and no piece ends in less.
static_assert(piece_unit_bytes == 2 * sizeof(__m256i));

// The loops over rows must be unrolled, or the sums would live in memory.
template <std::size_t Rows>
[[gnu::target("gfni,avx2")]] void run_avx2(GfniPass pass) {
    for (std::size_t at = pass.begin; at < pass.end; at += piece_unit_bytes) {
        __m256i sums[Rows][2] = {};
        const std::uint64_t* factors = pass.factors;
        for (const std::byte* input : pass.inputs) {
            const auto* line = reinterpret_cast<const __m256i_u*>(input + at);
            const __m256i low = _mm256_loadu_si256(line);
            const __m256i high = _mm256_loadu_si256(line + 1);
            prefetch_ahead_of(input + at);
#pragma GCC unroll 8
            for (std::size_t row = 0; row < Rows; ++row) {
                const __m256i factor = _mm256_set1_epi64x(static_cast<long long>(*factors++));
                sums[row][0] ^= _mm256_gf2p8affine_epi64_epi8(low, factor, 0);
                sums[row][1] ^= _mm256_gf2p8affine_epi64_epi8(high, factor, 0);
            }
        }
#pragma GCC unroll 8
        for (std::size_t row = 0; row < Rows; ++row) {
            auto* line = reinterpret_cast<__m256i_u*>(pass.outputs[row] + at);
            _mm256_storeu_si256(line, sums[row][0]);
            _mm256_storeu_si256(line + 1, sums[row][1]);
        }
    }
}

}  // namespace

void run_gfni_avx2(const GfniPass& pass) {
    static constexpr std::array by_rows{run_avx2<1>, run_avx2<2>, run_avx2<3>, run_avx2<4>, run_avx2<5>, run_avx2<6>};
    static_assert(by_rows.size() == gfni_avx2_max_outputs);
    by_rows[pass.outputs.size() - 1](pass);
}

}  // namespace ckpt::coding

#endif
