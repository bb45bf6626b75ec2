// Works out how many more nodes a checkpoint can lose. Decisions only.
#pragma once

#include <functional>
#include <set>
#include <span>
#include <vector>

#include "schemas/stored.h"

namespace ckpt::cdrm {

// A segment as the catalog has it.
struct StoredSegment {
    schemas::SegmentRecord record{};
    std::vector<bool> lost{};  // by fragment: its node has reported it missing or damaged
};

struct Health {
    int can_lose = 0;  // nodes that the weakest segment can lose; negative while it is out of reach
    std::set<base::StoreId> stores{};
    std::set<base::StoreId> missing{};

    bool is_restorable() const { return can_lose >= 0; }
};

Health assess(std::span<const StoredSegment> segments, const std::function<bool(const base::StoreId&)>& is_online);

}  // namespace ckpt::cdrm
