#include "em/rank_placement.h"

#include <algorithm>
#include <queue>
#include <tuple>

#include "common/base/text.h"

namespace ckpt::em {

std::vector<schemas::RankRecord> place_ranks(unsigned ranks, std::span<const NodeView> nodes,
                                             const std::map<std::string, unsigned>& slots_in_use,
                                             const std::vector<std::string>& suspects) {
    // Largest first: trusted, then free slots, then earliest in the list.
    std::priority_queue<std::tuple<bool, unsigned, std::ptrdiff_t>> best;
    std::uint64_t offered = 0;
    std::uint64_t taken = 0;
    std::uint64_t free = 0;
    for (const NodeView& node : nodes) {
        offered += node.slots;
        if (!node.takes_ranks) continue;
        const auto in_use = slots_in_use.find(node.name);
        const unsigned used = in_use != slots_in_use.end() ? std::min(in_use->second, node.slots) : 0;
        taken += used;
        free += node.slots - used;
        if (used < node.slots)
            best.emplace(std::ranges::count(suspects, node.name) == 0, node.slots - used, nodes.data() - &node);
    }
    if (free < ranks) {
        base::fail(base::Code::unavailable,
                   "it needs {}, and {} free (the cluster offers {}: {} in use, {} on nodes that are away)",
                   base::counted(ranks, "slot"), free == 1 ? "1 is" : fmt::format("{} are", free), offered, taken,
                   offered - taken - free);
    }

    std::vector<schemas::RankRecord> placed;
    while (placed.size() < ranks) {
        const auto [trusted, slots, negated_index] = best.top();
        best.pop();
        placed.push_back({nodes[-negated_index].name, nodes[-negated_index].boot});
        if (slots > 1) best.emplace(trusted, slots - 1, negated_index);
    }
    return placed;
}

}  // namespace ckpt::em
