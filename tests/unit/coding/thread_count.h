// Counts the threads that the code under test can have started.
#pragma once

#include <algorithm>
#include <filesystem>

#include "tests/support/sanitizers.h"

namespace ckpt::coding {

inline std::ptrdiff_t threads_in_process() {
    const std::ptrdiff_t all = std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
    // TSan adds one of its own to a second thread, and after a fork.
    return tests::under_tsan ? std::max<std::ptrdiff_t>(all - 1, 1) : all;
}

}  // namespace ckpt::coding
