// Finds the segments that have lost redundancy or have a fragment that must move.
#pragma once

#include <deque>
#include <map>
#include <set>

#include "cdrm/nodes/nodes.h"
#include "cdrm/repair/repair_plan.h"

namespace ckpt::cdrm {

// Its cost follows the amount of trouble, not the size of the catalog.
class RepairSurvey {
public:
    struct Findings {
        std::deque<FragmentId> due{};  // most at risk first
        std::size_t waiting = 0;
        std::vector<base::StoreId> impossible{};  // the store of each such fragment
    };

    RepairSurvey(Catalog& catalog, const Nodes& nodes, base::Duration delay)
        : catalog_(catalog), nodes_(nodes), delay_(delay) {}

    Findings run(base::Time now);
    // Plans for one segment as it is now. Use it before acting on a finding, which may be out of date.
    RepairPlan plan(const StoredSegment& segment, base::Time now) const;
    FragmentView view_of(const StoredSegment& segment, unsigned index, base::Time now) const;
    // A node's report of its excess lags behind what has been moved off it. After this call, nothing more is chosen
    // from that store for a few seconds, so that too much is not moved.
    void note_move_from(const base::StoreId& store, base::Time now) { moved_from_[store] = now; }

private:
    std::set<base::SegmentId> troubled_segments(base::Time now);
    void choose_handovers(const Node& node, base::Time now);

    Catalog& catalog_;
    const Nodes& nodes_;
    base::Duration delay_;
    std::map<base::StoreId, base::Time> away_since_;
    std::set<base::StoreId> written_off_;
    std::map<base::StoreId, base::Time> moved_from_;
    std::set<std::pair<base::StoreId, base::SegmentId>> handovers_;
    std::set<base::SegmentId> urgent_;
};

}  // namespace ckpt::cdrm
