#include "libckpt/store/compaction.h"

#include <algorithm>
#include <numeric>
#include <set>

namespace ckpt::store {

std::vector<std::uint64_t> plan_rewrites(std::span<const SegmentUse> segments) {
    std::uint64_t live_bytes = 0;
    std::size_t width = 0;
    for (const SegmentUse& segment : segments) {
        live_bytes += segment.live_bytes;
        width = std::max(width, segment.stores.size());
    }
    std::vector<std::uint64_t> rewrites(segments.size());
    std::vector<std::size_t> order(segments.size());
    std::iota(order.begin(), order.end(), 0);

    // The bounds on segments and nodes keep those that hold the most.
    std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) { return segments[i].live_bytes; });
    const std::size_t most_segments = 8 + live_bytes / (4 * base::MiB);
    std::set<base::StoreId> stores;
    std::vector<std::size_t> kept;
    std::uint64_t held_bytes = 0;  // after this save
    for (const std::size_t i : order) {
        const SegmentUse& segment = segments[i];
        const std::size_t added =
            std::ranges::count_if(segment.stores, [&](const auto& store) { return !stores.contains(store); });
        if (kept.size() < most_segments && stores.size() + added <= 2 * width) {
            stores.insert(segment.stores.begin(), segment.stores.end());
            kept.push_back(i);
            held_bytes += segment.size_bytes;
        } else {
            held_bytes += rewrites[i] = segment.live_bytes;
        }
    }

    std::ranges::stable_sort(kept, {}, [&](std::size_t i) {
        return static_cast<double>(segments[i].live_bytes) / static_cast<double>(segments[i].size_bytes);
    });
    std::uint64_t budget_bytes = live_bytes / 200 * 3;
    for (const std::size_t i : kept) {
        const SegmentUse& segment = segments[i];
        if (2 * segment.live_bytes >= segment.size_bytes) break;
        rewrites[i] = held_bytes > 2 * live_bytes ? segment.live_bytes : std::min(segment.live_bytes, budget_bytes);
        budget_bytes -= std::min(budget_bytes, rewrites[i]);
        if (rewrites[i] == segment.live_bytes) held_bytes -= segment.size_bytes - segment.live_bytes;
    }
    return rewrites;
}

}  // namespace ckpt::store
