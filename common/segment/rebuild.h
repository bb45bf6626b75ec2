// Rebuilds one fragment of a segment.
#pragma once

#include <functional>

#include "common/segment/piece_fetcher.h"

namespace ckpt::segment {

struct RebuiltPiece {
    std::uint32_t index = 0;
    base::ByteView bytes{};
    base::Digest digest{};
    std::uint64_t fetched_bytes = 0;  // how much was fetched in order to make this piece
};

// Copies the fragment if an idle node has it, and otherwise decodes it from the others. Runs the loop while it waits.
//
// `take` gets the pieces in order, and the last one only if the whole fragment matches the digest that its writer
// recorded. Otherwise this throws Code::damaged, so a wrong fragment is never complete.
void rebuild_fragment(const PieceFetcher& fetcher, const schemas::SegmentRecord& segment, unsigned fragment,
                      const std::function<void(const RebuiltPiece&)>& take);

}  // namespace ckpt::segment
