// XOR with the widest vectors that the CPU has.
#pragma once

#include <cstddef>
#include <span>

namespace ckpt::coding {

// Sets `size` bytes of `target`, a multiple of 64, to the XOR of the sources: zeros if there are none.
// Addresses need no alignment.
using XorFunction = void (*)(std::span<const std::byte* const> sources, std::byte* target, std::size_t size);

// Those that this CPU can run, fastest first.
std::span<const XorFunction> supported_xors();

}  // namespace ckpt::coding
