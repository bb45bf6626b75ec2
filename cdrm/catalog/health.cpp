#include "cdrm/catalog/health.h"

#include <algorithm>

#include "common/segment/layout.h"
#include "common/segment/margin.h"

namespace ckpt::cdrm {

Health assess(std::span<const StoredSegment> segments, const std::function<bool(const base::StoreId&)>& is_online) {
    Health health{.can_lose = coding::max_fragments};
    for (const StoredSegment& segment : segments) {
        std::vector<bool> readable;
        for (std::size_t i = 0; i < segment.record.stores.size(); ++i) {
            const base::StoreId& store = segment.record.stores[i];
            health.stores.insert(store);
            readable.push_back(!segment.lost[i] && is_online(store));
            if (!readable.back()) health.missing.insert(store);
        }
        const int margin = segment::node_margin(segment::to_scheme(segment.record.shape.code), readable);
        health.can_lose = std::min(health.can_lose, margin);
    }
    return health;
}

}  // namespace ckpt::cdrm
