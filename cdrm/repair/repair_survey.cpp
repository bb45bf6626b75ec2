#include "cdrm/repair/repair_survey.h"

#include "common/segment/layout.h"

namespace ckpt::cdrm {

using namespace std::chrono_literals;
using State = FragmentView::State;

std::set<base::SegmentId> RepairSurvey::troubled_segments(base::Time now) {
    std::set<base::SegmentId> segments = catalog_.segments_with_losses();
    std::map<base::StoreId, base::Time> away_since;
    written_off_.clear();
    handovers_.clear();
    for (const auto& [store, name] : catalog_.stores_in_use()) {
        const Node* reader = nodes_.reader_of(store);
        if (reader != nullptr && !reader->draining) {
            choose_handovers(*reader, now);
            continue;
        }
        for (const FragmentRow& row : catalog_.fragments_on(store)) segments.insert(row.key.segment);
        if (reader != nullptr) continue;
        away_since[store] = away_since_.try_emplace(store, now).first->second;
        // There is no use in waiting for a store whose node has been revoked, is being drained, or is back without it.
        const auto node = nodes_.states().nodes().find(name);
        if (node == nodes_.states().nodes().end()
                ? !name.empty()
                : node->second.draining || (node->second.is_online() && node->second.report.store != store)) {
            written_off_.insert(store);
        }
    }
    away_since_ = std::move(away_since);
    for (const auto& [store, segment] : handovers_) segments.insert(segment);
    return segments;
}

void RepairSurvey::choose_handovers(const Node& node, base::Time now) {
    const auto moved = moved_from_.find(node.report.store);
    if (node.report.excess_bytes == 0 || (moved != moved_from_.end() && now - moved->second < 4s)) return;
    std::uint64_t chosen_bytes = 0;
    for (const FragmentRow& row : catalog_.fragments_on(node.report.store)) {
        if (chosen_bytes >= node.report.excess_bytes) break;
        const schemas::SegmentShape shape = catalog_.committed_segment(row.key.segment)->record.shape;
        chosen_bytes += base::divide_up(shape.size_bytes, shape.code.data);
        handovers_.emplace(node.report.store, row.key.segment);
    }
}

FragmentView RepairSurvey::view_of(const StoredSegment& segment, unsigned index, base::Time now) const {
    const base::StoreId& store = segment.record.stores[index];
    if (segment.lost[index]) return {State::gone};
    if (const Node* reader = nodes_.reader_of(store)) {
        return {reader->draining || handovers_.contains({store, segment.record.id}) ? State::leaving : State::sound};
    }
    if (written_off_.contains(store)) return {State::gone};
    const auto since = away_since_.find(store);
    return {State::away, since != away_since_.end() ? now - since->second : 0s};
}

RepairPlan RepairSurvey::plan(const StoredSegment& segment, base::Time now) const {
    std::vector<FragmentView> views;
    for (unsigned i = 0; i < segment.lost.size(); ++i) views.push_back(view_of(segment, i, now));
    return plan_repair(segment::to_scheme(segment.record.shape.code), views, delay_,
                       urgent_.contains(segment.record.id));
}

RepairSurvey::Findings RepairSurvey::run(base::Time now) {
    Findings findings;
    std::set<base::SegmentId> urgent;
    // Each fragment is queued by the margin that its segment will have when its turn comes. So every segment that is
    // close to being lost gets one fragment back before any segment is made whole.
    std::multimap<int, FragmentId> by_margin;
    for (const base::SegmentId& id : troubled_segments(now)) {
        const StoredSegment segment = *catalog_.committed_segment(id);
        const RepairPlan plan = this->plan(segment, now);
        const coding::Scheme scheme = segment::to_scheme(segment.record.shape.code);
        const bool is_whole = plan.margin == static_cast<int>(scheme.tolerance());
        if (!is_whole && (plan.margin <= 0 || urgent_.contains(id))) urgent.insert(id);
        int margin = plan.margin;
        for (std::size_t i = 0; i < plan.due.size(); ++i) {
            if (i > 0 && scheme.share_of(plan.due[i]) != scheme.share_of(plan.due[i - 1])) ++margin;
            by_margin.emplace(margin, FragmentId(id, plan.due[i]));
        }
        findings.waiting += plan.waiting.size();
        for (const unsigned index : plan.impossible) findings.impossible.push_back(segment.record.stores[index]);
    }
    urgent_ = std::move(urgent);
    for (const auto& [margin, fragment] : by_margin) findings.due.push_back(fragment);
    return findings;
}

}  // namespace ckpt::cdrm
