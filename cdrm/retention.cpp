#include "cdrm/retention.h"

namespace ckpt::cdrm {

std::vector<std::uint64_t> versions_to_retire(std::span<const KeptVersion> versions, unsigned keep) {
    std::vector<std::uint64_t> retired;
    unsigned newer = 0;
    bool newer_restorable = false;
    for (auto kept = versions.rbegin(); kept != versions.rend(); ++kept) {
        if (!kept->pinned && (kept->removed || (newer >= keep && newer_restorable))) retired.push_back(kept->version);
        if (kept->removed) continue;
        ++newer;
        newer_restorable = newer_restorable || kept->restorable;
    }
    return retired;
}

}  // namespace ckpt::cdrm
