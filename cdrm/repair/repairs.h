// Has idle nodes rebuild the fragments that the survey finds due, a few at a time and at a limited rate.
// A repair takes a whole share to its new node, so fragments that belong together stay together.
#pragma once

#include "cdrm/checkpoints/leases.h"
#include "cdrm/repair/repair_survey.h"

namespace ckpt::cdrm {

class Repairs {
public:
    Repairs(const ManagerConfig& config, Catalog& catalog, Nodes& nodes, NodeLinks& links, Leases& leases, Clock clock);

    // Call it every second or so.
    void on_tick();

    schemas::DrainNode::Reply drain(const schemas::DrainNode& request);
    schemas::RepairSummary summary() const;

private:
    using ShareId = std::pair<base::SegmentId, unsigned>;

    struct Running {
        base::StoreId from;
        base::StoreId to;
        std::vector<unsigned> fragments;
    };

    void survey();
    void dispatch();
    const Node* choose_target(const StoredSegment& segment, unsigned share);
    void start(const StoredSegment& segment, unsigned share, const Node& target);
    void rebuild(const ShareId& share, schemas::RebuildFragment request, std::size_t rebuilt);
    void supply_records(const ShareId& share, std::vector<CheckpointRow> checkpoints);
    void finish(const ShareId& share, const std::string& failure);

    std::uint64_t bytes_per_second_;
    std::size_t most_running_;
    Catalog& catalog_;
    Nodes& nodes_;
    NodeLinks& links_;
    Leases& leases_;
    Clock clock_;
    RepairSurvey survey_;
    base::Time next_survey_{};
    RepairSurvey::Findings findings_;
    std::multiset<base::StoreId> without_target_;  // the store of each due fragment that no node could take
    std::map<ShareId, Running> running_;
    std::map<std::pair<base::SegmentId, base::StoreId>, base::Time> failed_targets_;  // until when they are left out
};

}  // namespace ckpt::cdrm
