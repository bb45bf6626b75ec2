// A sequence of bytes that is scattered over several buffers, as for writev(2).
#pragma once

#include "common/base/bytes.h"

namespace ckpt::base {

inline std::uint64_t total_bytes(std::span<const ByteView> parts) {
    std::uint64_t total = 0;
    for (const ByteView part : parts) total += part.size();
    return total;
}

}  // namespace ckpt::base
