// Which version in memory a restarted job can have, and who has its pieces. It does no I/O.
#pragma once

#include <optional>
#include <span>

#include "schemas/memory.h"

namespace ckpt::memory {

struct Holding {
    unsigned holder = 0;  // the rank that can see the slot, which need not be the one that wrote it
    unsigned slot = 0;
};

struct RecoveryPlan {
    schemas::MemoryStamp stamp{};
    std::vector<schemas::MemoryGroup> groups{};
    std::vector<std::optional<Holding>> holdings{};  // by rank; nothing for one that is to be rebuilt
};

struct Survey {
    std::optional<RecoveryPlan> plan{};
    std::string obstacle{};  // when there is no plan: why the newest version that was seen, if any, cannot be used
    std::uint64_t last_tick = 0;
};

bool is_older(const schemas::MemoryStamp& a, const schemas::MemoryStamp& b);

// `inventories` are by rank. Takes the newest version, of those not older than `floor`, that every group can decode.
Survey plan_recovery(std::span<const schemas::MemoryInventory> inventories, unsigned workers,
                     const schemas::MemoryStamp& floor);

}  // namespace ckpt::memory
