// Which sanitizer, if any, the tests are built with.
#pragma once

namespace ckpt::tests {

#ifdef __SANITIZE_ADDRESS__
constexpr bool under_asan = true;
#else
constexpr bool under_asan = false;
#endif

#ifdef __SANITIZE_THREAD__
constexpr bool under_tsan = true;
#else
constexpr bool under_tsan = false;
#endif

constexpr bool under_sanitizer = under_asan || under_tsan;

}  // namespace ckpt::tests
