// The blocks of a rank's last checkpoint, which the next one need not send again.
#pragma once

#include <vector>

#include "libckpt/store/session.h"

namespace ckpt::store {

class OpenCheckpoint;

// Blocks are found by their content, so data that moves to another file or region is not sent again either.
class Baseline {
public:
    Baseline() = default;
    Baseline(const schemas::Manifest& manifest, std::vector<base::SegmentId> segments);

    // From the job's newest checkpoint. Empty if there is none that can be read with the session's key.
    static Baseline fetch(Session& session, const std::string& job, unsigned rank);
    // From one that was opened for a single part. Throws if its manifest cannot be read.
    static Baseline read(OpenCheckpoint& checkpoint);

    // Asks the manager to keep the segments for this save, and forgets those that no longer have its redundancy.
    void reserve(Session& session, const schemas::SaveKey& save, const std::string& scheme);

    // After reserve(). Nothing for a block that is new, or whose turn it is to be rewritten.
    const schemas::Block* find(const base::Digest& digest, std::size_t size_bytes);
    const base::SegmentId& segment(std::uint32_t index) const { return segments_[index]; }

private:
    std::vector<base::SegmentId> segments_;
    std::vector<schemas::Block> blocks_;        // by digest, each once
    std::vector<std::uint64_t> rewrite_bytes_;  // by segment
};

}  // namespace ckpt::store
