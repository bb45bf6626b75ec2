// Which of a job's checkpoints may go. Decisions only.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace ckpt::cdrm {

struct KeptVersion {
    std::uint64_t version = 0;
    bool restorable = false;  // now
    bool pinned = false;      // someone is reading it
    bool removed = false;     // by its user
};

// `versions` is oldest first. The newest `keep` stay. An older one goes only while a newer one can be restored, so
// that an outage never costs the last usable checkpoint. Nothing goes while it is pinned.
std::vector<std::uint64_t> versions_to_retire(std::span<const KeptVersion> versions, unsigned keep);

}  // namespace ckpt::cdrm
