#include "cdrm/repair/repair_plan.h"

#include "common/segment/margin.h"

namespace ckpt::cdrm {

RepairPlan plan_repair(const coding::Scheme& scheme, std::span<const FragmentView> fragments, base::Duration delay,
                       bool urgent) {
    using State = FragmentView::State;
    std::vector<bool> readable;
    for (const FragmentView& fragment : fragments) {
        readable.push_back(fragment.state == State::sound || fragment.state == State::leaving);
    }
    RepairPlan plan{.margin = segment::node_margin(scheme, readable)};
    // Missing fragments come before those that only have to move.
    std::vector<unsigned> leaving;
    for (unsigned share = 0; share < scheme.shares(); ++share) {
        for (const unsigned i : scheme.fragments_of(share)) {
            const FragmentView& fragment = fragments[i];
            if (fragment.state == State::leaving) leaving.push_back(i);
            if (readable[i]) continue;
            const bool can_wait =
                fragment.state == State::away && fragment.away_for < delay && plan.margin > 0 && !urgent;
            (plan.margin < 0 ? plan.impossible : can_wait ? plan.waiting : plan.due).push_back(i);
        }
    }
    plan.due.insert(plan.due.end(), leaving.begin(), leaving.end());
    return plan;
}

}  // namespace ckpt::cdrm
