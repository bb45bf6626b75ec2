// The array codes beside Reed-Solomon of the same width. Neither library has them.
#pragma once

#include <chrono>

namespace ckpt::bench {

void print_array_rows(unsigned rounds, std::chrono::milliseconds turn);

}  // namespace ckpt::bench
