// Splits a job's ranks into the groups that hold each other's parity. It does no I/O.
#pragma once

#include <span>

#include "schemas/memory.h"

namespace ckpt::memory {

struct Grouping {
    std::vector<schemas::MemoryGroup> groups{};  // their members' sizes are not filled in
    std::string warning{};                       // set when they survive fewer lost nodes than the code could
};

// Throws Code::invalid.
void check_group_size(schemas::MemoryCode code, unsigned group_ranks);

// `nodes` has each rank's node. The ranks from `workers` on only hold parity. Throws Code::invalid.
Grouping form_groups(const schemas::MemorySetup& setup, std::span<const std::string> nodes, unsigned workers);

}  // namespace ckpt::memory
