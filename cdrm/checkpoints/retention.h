// Which of a job's checkpoints may go. Decisions only.
#pragma once

#include <cstdint>

namespace ckpt::cdrm {

// One that is older than those which the job keeps, or that its user has removed.
struct SurplusVersion {
    std::uint64_t version = 0;
    bool pinned = false;  // someone is reading it
    bool removed = false;
};

// An old version goes only while a newer one can be restored, so that an outage never costs the last usable
// checkpoint. Nothing goes while it is pinned. `newest_restorable` is 0 if there is none.
bool may_retire(const SurplusVersion& surplus, std::uint64_t newest_restorable);

}  // namespace ckpt::cdrm
