// Decides which store counts for each fragment of a recovered segment. Decisions only.
#pragma once

#include <map>
#include <vector>

#include "cdrm/catalog/catalog.h"

namespace ckpt::cdrm {

// A record says where the fragments were when it was written, and repairs may have moved them since: `found` says
// where there are copies now. No store may count for two shares, so a fragment that is nowhere to be found can end up
// with no store at all. A share is split only if no store has all of it.
std::vector<base::StoreId> locate_fragments(const schemas::SegmentRecord& segment,
                                            const std::multimap<FragmentId, base::StoreId>& found);

}  // namespace ckpt::cdrm
