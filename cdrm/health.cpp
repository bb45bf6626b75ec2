#include "cdrm/health.h"

#include <algorithm>

#include "common/coding/scheme.h"

namespace ckpt::cdrm {

Health assess(std::span<const StoredSegment> segments, const std::function<bool(const base::StoreId&)>& is_online) {
    Health health{.can_lose = coding::max_fragments};
    for (const StoredSegment& segment : segments) {
        int margin = -segment.record.shape.code.data;
        for (std::size_t i = 0; i < segment.record.stores.size(); ++i) {
            const base::StoreId& store = segment.record.stores[i];
            health.stores.insert(store);
            if (!segment.lost[i] && is_online(store)) {
                ++margin;
            } else {
                health.missing.insert(store);
            }
        }
        health.can_lose = std::min(health.can_lose, margin);
    }
    return health;
}

}  // namespace ckpt::cdrm
