// How many more losses a segment survives. It does no I/O.
#pragma once

#include <vector>

#include "common/coding/scheme.h"

namespace ckpt::segment {

// The most groups that can be lost, whichever they are, with `needed` fragments left. `readable` has how many can be
// read in each group. Negative when there are too few already.
int margin_of_groups(unsigned needed, std::vector<unsigned> readable);

// The same margin in nodes, given for each fragment whether it can be read. When too few can, it is minus the fewest
// nodes whose return could be enough.
int node_margin(const coding::Scheme& scheme, const std::vector<bool>& readable);

}  // namespace ckpt::segment
