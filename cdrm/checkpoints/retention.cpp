#include "cdrm/checkpoints/retention.h"

namespace ckpt::cdrm {

bool may_retire(const SurplusVersion& surplus, std::uint64_t newest_restorable) {
    return !surplus.pinned && (surplus.removed || surplus.version < newest_restorable);
}

}  // namespace ckpt::cdrm
