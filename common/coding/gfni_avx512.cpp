// The GFNI loop on 64-byte vectors.
#if defined(__x86_64__)

#include <immintrin.h>

#include <array>

#include "common/coding/gfni_passes.h"

namespace ckpt::coding {
namespace {

constexpr std::size_t vector_bytes = sizeof(__m512i);

// Codes `Vectors` vectors of each piece at a time, for as long as that many are left, and returns where it stopped.
// The short loops must be unrolled, or the sums would live in memory.
template <std::size_t Rows, std::size_t Vectors, int CacheLevel = 1>
[[gnu::target("gfni,avx512f,avx512bw")]] std::size_t sweep(GfniPass pass, std::size_t at) {
    for (; at + Vectors * vector_bytes <= pass.end; at += Vectors * vector_bytes) {
        __m512i sums[Rows][Vectors] = {};
        const std::uint64_t* factors = pass.factors;
        for (const std::byte* input : pass.inputs) {
            __m512i bytes[Vectors];
#pragma GCC unroll 8
            for (std::size_t i = 0; i < Vectors; ++i) {
                bytes[i] = _mm512_loadu_si512(input + at + i * vector_bytes);
                prefetch_ahead_of<CacheLevel>(input + at + i * vector_bytes);
            }
#pragma GCC unroll 8
            for (std::size_t row = 0; row < Rows; ++row) {
                __m512i factor = _mm512_set1_epi64(static_cast<long long>(*factors++));
                // Keeps it in a register: clang 14 encodes a wrong offset when GFNI broadcasts from memory.
                asm("" : "+v"(factor));
#pragma GCC unroll 8
                for (std::size_t i = 0; i < Vectors; ++i) {
                    sums[row][i] ^= _mm512_gf2p8affine_epi64_epi8(bytes[i], factor, 0);
                }
            }
        }
#pragma GCC unroll 8
        for (std::size_t row = 0; row < Rows; ++row) {
            std::byte* output = pass.outputs[row] + at;
#pragma GCC unroll 8
            for (std::size_t i = 0; i < Vectors; ++i) _mm512_storeu_si512(output + i * vector_bytes, sums[row][i]);
        }
    }
    return at;
}

template <std::size_t Rows>
void run_avx512(const GfniPass& pass) {
    // The sums, the input and a factor must fit in 32 registers.
    constexpr std::size_t vectors = Rows <= 6 ? 4 : 2;
    const auto sweep_most = pass.inputs.size() > many_inputs ? sweep<Rows, vectors, 2> : sweep<Rows, vectors>;
    sweep<Rows, 1>(pass, sweep_most(pass, pass.begin));
}

}  // namespace

void run_gfni_avx512(const GfniPass& pass) {
    static constexpr std::array by_rows{run_avx512<1>, run_avx512<2>, run_avx512<3>, run_avx512<4>,
                                        run_avx512<5>, run_avx512<6>, run_avx512<7>, run_avx512<8>};
    static_assert(by_rows.size() == gfni_avx512_max_outputs);
    by_rows[pass.outputs.size() - 1](pass);
}

}  // namespace ckpt::coding

#endif
