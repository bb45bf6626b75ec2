// Moves small segments between simulated processes and nodes, really coded and hashed. Each is one stripe.
#pragma once

#include "schemas/storage.h"
#include "tests/sim/network.h"

namespace ckpt::sim {

class World;

// `failed` has the targets that did not confirm their fragment.
using Written = std::function<void(const schemas::SegmentRecord& record, const std::vector<base::StoreId>& failed)>;
void write_segment(World& world, const Life& life, const schemas::PlaceSegment::Reply& placed,
                   const std::string& content, Written done);

// Both fail with Code::unavailable when too few fragments can be read.
void read_segment(World& world, const Life& life, const schemas::SegmentRecord& segment,
                  const std::vector<schemas::Location>& locations, Done<std::string> done);
void rebuild_piece(World& world, const Life& life, const schemas::RebuildFragment& request, Done<std::string> done);

}  // namespace ckpt::sim
