#include "libckpt/memory/groups.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "common/base/error.h"
#include "common/base/text.h"
#include "libckpt/memory/group_code.h"

namespace ckpt::memory {
namespace {

using base::Code;
using schemas::MemoryCode;
using schemas::MemoryGroup;
using Nodes = std::span<const std::string>;

// Deals the ranks out in turn, node by node, so that the ranks of one node land in different groups.
void deal(std::vector<MemoryGroup>& groups, Nodes nodes, unsigned from, unsigned to) {
    std::vector<unsigned> ranks(to - from);
    std::iota(ranks.begin(), ranks.end(), from);
    std::stable_sort(ranks.begin(), ranks.end(), [&](unsigned a, unsigned b) { return nodes[a] < nodes[b]; });
    for (std::size_t i = 0; i < ranks.size(); ++i) groups[i % groups.size()].members.push_back(ranks[i]);
}

// The number of members on each node, largest first.
std::vector<unsigned> crowds(std::span<const std::uint32_t> members, Nodes nodes) {
    std::map<std::string_view, unsigned> by_node;
    for (const unsigned rank : members) ++by_node[nodes[rank]];
    std::vector<unsigned> counts;
    counts.reserve(by_node.size());
    for (const auto& [node, count] : by_node) counts.push_back(count);
    std::sort(counts.rbegin(), counts.rend());
    return counts;
}

unsigned nodes_survived(const std::vector<MemoryGroup>& groups, Nodes nodes) {
    unsigned least = UINT32_MAX;
    for (const MemoryGroup& group : groups) {
        std::vector<unsigned> lost = crowds(group.members, nodes);
        std::partial_sum(lost.begin(), lost.end(), lost.begin());
        const unsigned spare = tolerance(group.code, group.members.size());
        least = std::min<unsigned>(least, std::ranges::count_if(lost, [&](unsigned ranks) { return ranks <= spare; }));
    }
    return least;
}

// More groups than the size asks for keep the ranks of a node apart, at the price of more parity.
std::vector<MemoryGroup> rotating_groups(MemoryCode code, unsigned group_ranks, Nodes nodes) {
    std::vector<std::uint32_t> all(nodes.size());
    std::iota(all.begin(), all.end(), 0);
    const std::size_t most = nodes.size() / fewest_members(code);
    const std::size_t fewest = std::min<std::size_t>(base::divide_up(nodes.size(), group_ranks), most);
    std::vector<MemoryGroup> best;
    for (std::size_t count = fewest; count <= std::clamp<std::size_t>(crowds(all, nodes)[0], fewest, most); ++count) {
        std::vector<MemoryGroup> groups(count, {code});
        deal(groups, nodes, 0, nodes.size());
        if (best.empty() || nodes_survived(groups, nodes) > nodes_survived(best, nodes)) best = std::move(groups);
    }
    return best;
}

std::vector<MemoryGroup> dedicated_groups(MemoryCode code, Nodes nodes, unsigned workers) {
    const unsigned holders = nodes.size() - workers;
    if (code != MemoryCode::parity && code != MemoryCode::rdp)
        base::fail(Code::invalid, "parity ranks need the option memory=xor or memory=rdp");
    const unsigned each = tolerance(code, 0);
    const unsigned count = holders / each;
    if (holders % each != 0)
        base::fail(Code::invalid, "memory=rdp needs two parity ranks for each group, not {} in all", holders);
    if (count > workers || base::divide_up(workers, count) + each > most_members(code)) {
        base::fail(Code::invalid, "{} cannot serve {}: a group has 1 to {} workers",
                   base::counted(holders, "parity rank"), base::counted(workers, "worker"), most_members(code) - each);
    }
    std::vector<MemoryGroup> groups(count, {code, true});
    deal(groups, nodes, 0, workers);
    deal(groups, nodes, workers, nodes.size());
    return groups;
}

}  // namespace

void check_group_size(MemoryCode code, unsigned group_ranks) {
    if (group_ranks >= fewest_members(code) && group_ranks <= most_members(code)) return;
    base::fail(Code::invalid, "memory_group is {}, and {} has groups of {} to {} ranks", group_ranks, name_of(code),
               fewest_members(code), most_members(code));
}

Grouping form_groups(const schemas::MemorySetup& setup, Nodes nodes, unsigned workers) {
    Grouping grouping;
    const bool is_too_few = nodes.size() < fewest_members(setup.code);
    if (workers < nodes.size()) {
        grouping.groups = dedicated_groups(setup.code, nodes, workers);
    } else {
        check_group_size(setup.code, setup.group_ranks);
        const MemoryCode simpler = nodes.size() == 1   ? MemoryCode::copy
                                   : nodes.size() == 2 ? MemoryCode::parity
                                                       : MemoryCode::rdp;
        grouping.groups = rotating_groups(is_too_few ? simpler : setup.code, setup.group_ranks, nodes);
    }

    const bool is_crowded = std::ranges::any_of(
        grouping.groups, [&](const MemoryGroup& group) { return crowds(group.members, nodes)[0] > 1; });
    const unsigned survived = nodes_survived(grouping.groups, nodes);
    if (is_crowded || (is_too_few && survived < 2)) {
        grouping.warning =
            fmt::format("checkpoints in memory survive the loss of {}, since {}",
                        survived == 0 ? "processes, but of no node" : "only " + base::counted(survived, "node"),
                        is_crowded ? "ranks of one group share a node" : "there are so few ranks");
    }
    return grouping;
}

}  // namespace ckpt::memory
