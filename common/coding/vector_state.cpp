#include "common/coding/vector_state.h"

#if defined(__x86_64__)
#include <immintrin.h>
#endif

namespace ckpt::coding {

#if defined(__x86_64__)

namespace {

[[gnu::target("avx")]] void zero_upper_halves() {
    _mm256_zeroupper();
}

}  // namespace

void clear_upper_vector_state() {
    if (__builtin_cpu_supports("avx")) zero_upper_halves();
}

#else

void clear_upper_vector_state() {}

#endif

}  // namespace ckpt::coding
