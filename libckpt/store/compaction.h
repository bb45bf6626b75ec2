// Which older segments a save should stop depending on, by sending their blocks again. It does no I/O.
#pragma once

#include <span>
#include <vector>

#include "common/base/ids.h"

namespace ckpt::store {

struct SegmentUse {
    std::uint64_t size_bytes = 0;
    std::uint64_t live_bytes = 0;  // the bytes of it that the last checkpoint needs
    std::vector<base::StoreId> stores{};
};

// For each segment, how many of its live bytes to send again.
//
// Segments that are less than half live are emptied, deadest first, by 1.5% of the live bytes in each save, so that
// no save is much larger than its changes. Whatever it costs, the rest are held to twice the live bytes, to a number
// of segments in proportion to those bytes, and to twice as many nodes as one segment has.
std::vector<std::uint64_t> plan_rewrites(std::span<const SegmentUse> segments);

}  // namespace ckpt::store
