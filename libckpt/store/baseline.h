// The blocks of a rank's last checkpoint, which the next one need not send again.
#pragma once

#include <vector>

#include "libckpt/store/session.h"

namespace ckpt::store {

class Reader;

// Blocks are found by their content, so data that moves to another file or region is not sent again either.
class Baseline {
public:
    Baseline() = default;
    Baseline(const schemas::Manifest& manifest, std::vector<base::SegmentId> segments);

    // From one rank's part of a stored version. Empty if it has no such part, and throws if that cannot be read.
    static Baseline read(Reader& checkpoint, unsigned rank);

    // Asks the manager to keep the segments for this save, and forgets those that no longer have its redundancy.
    void reserve(Session& session, const schemas::SaveKey& save, const std::string& scheme);

    // Call reserve() first. Returns null for a block that is new, and for one that compaction wants sent again.
    const schemas::Block* find(const base::Digest& digest, std::size_t size_bytes);
    const base::SegmentId& segment(std::uint32_t index) const { return segments_[index]; }

private:
    std::vector<base::SegmentId> segments_;
    std::vector<schemas::Block> blocks_;  // sorted by digest, without duplicates
    std::vector<std::uint64_t>
        rewrite_bytes_;  // for each segment, how many of its live bytes are still to be sent again
};

}  // namespace ckpt::store
