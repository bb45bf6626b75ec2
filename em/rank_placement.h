// Chooses a node for each rank. Decisions only.
#pragma once

#include <map>
#include <span>

#include "em/cluster.h"
#include "schemas/job_table.h"

namespace ckpt::em {

std::uint64_t free_slots(std::span<const NodeView> nodes, const std::map<std::string, unsigned>& slots_in_use);

// Chooses as many ranks as the job allows and there are slots for, but no fewer than it can do with. `only_ranks` is
// set when its checkpoint restores on that number alone.
unsigned choose_size(const schemas::JobSpec& spec, unsigned only_ranks, std::uint64_t free_slots);

// Spreads the ranks over the nodes with the most free slots, using suspect nodes only when the others do not
// suffice. But first each rank goes back to its `former` node, if that has a slot. Throws Code::unavailable, saying
// why, when there are too few free slots.
std::vector<schemas::RankRecord> place_ranks(unsigned ranks, std::span<const NodeView> nodes,
                                             const std::map<std::string, unsigned>& slots_in_use,
                                             const std::vector<std::string>& suspects,
                                             const std::vector<std::string>& former = {});

}  // namespace ckpt::em
