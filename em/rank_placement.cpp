#include "em/rank_placement.h"

#include <algorithm>
#include <queue>
#include <tuple>

#include "common/base/text.h"

namespace ckpt::em {
namespace {

unsigned free_slots_on(const NodeView& node, const std::map<std::string, unsigned>& slots_in_use) {
    const auto in_use = slots_in_use.find(node.name);
    const unsigned used = in_use != slots_in_use.end() ? std::min(in_use->second, node.slots) : 0;
    return node.takes_ranks ? node.slots - used : 0;
}

[[noreturn]] void explain_shortage(unsigned ranks, std::uint64_t free, std::span<const NodeView> nodes) {
    std::uint64_t offered = 0;
    std::uint64_t on_idle_nodes = 0;
    for (const NodeView& node : nodes) {
        offered += node.slots;
        on_idle_nodes += node.takes_ranks ? node.slots : 0;
    }
    base::fail(base::Code::unavailable,
               "it needs {}, and {} free (the cluster offers {}: {} in use, {} on nodes that are away)",
               base::counted(ranks, "slot"), free == 1 ? "1 is" : fmt::format("{} are", free), offered,
               on_idle_nodes - free, offered - on_idle_nodes);
}

}  // namespace

std::uint64_t free_slots(std::span<const NodeView> nodes, const std::map<std::string, unsigned>& slots_in_use) {
    std::uint64_t free = 0;
    for (const NodeView& node : nodes) free += free_slots_on(node, slots_in_use);
    return free;
}

unsigned choose_size(const schemas::JobSpec& spec, unsigned only_ranks, std::uint64_t free_slots) {
    const unsigned least = spec.least_ranks != 0 ? spec.least_ranks : spec.ranks;
    return std::clamp<std::uint64_t>(only_ranks != 0 ? only_ranks : free_slots, least, spec.ranks);
}

std::vector<schemas::RankRecord> place_ranks(unsigned ranks, std::span<const NodeView> nodes,
                                             const std::map<std::string, unsigned>& slots_in_use,
                                             const std::vector<std::string>& suspects,
                                             const std::vector<std::string>& former) {
    if (const std::uint64_t free = free_slots(nodes, slots_in_use); free < ranks) explain_shortage(ranks, free, nodes);
    std::vector<schemas::RankRecord> placed(ranks);
    std::map<std::string, unsigned> taken = slots_in_use;
    for (unsigned rank = 0; rank < std::min<std::size_t>(ranks, former.size()); ++rank) {
        const auto node = std::ranges::find(nodes, former[rank], &NodeView::name);
        if (node == nodes.end() || free_slots_on(*node, taken) == 0) continue;
        placed[rank] = {node->name, node->boot};
        ++taken[node->name];
    }

    // The queue prefers nodes that are not suspect, then those with the most free slots, then the earliest in the list.
    std::priority_queue<std::tuple<bool, unsigned, std::ptrdiff_t>> best;
    for (const NodeView& node : nodes) {
        const unsigned free = free_slots_on(node, taken);
        if (free > 0) best.emplace(std::ranges::count(suspects, node.name) == 0, free, nodes.data() - &node);
    }

    for (schemas::RankRecord& rank : placed) {
        if (!rank.node.empty()) continue;
        const auto [trusted, slots, negated_index] = best.top();
        best.pop();
        rank = {nodes[-negated_index].name, nodes[-negated_index].boot};
        if (slots > 1) best.emplace(trusted, slots - 1, negated_index);
    }
    return placed;
}

}  // namespace ckpt::em
