#include "cdrm/repair_plan.h"

namespace ckpt::cdrm {

RepairPlan plan_repair(unsigned data, std::span<const FragmentView> fragments, base::Duration delay, bool urgent) {
    using State = FragmentView::State;
    RepairPlan plan{.margin = -static_cast<int>(data)};
    for (const FragmentView& fragment : fragments) {
        if (fragment.state == State::sound || fragment.state == State::leaving) ++plan.margin;
    }
    // Missing fragments come before those that only have to move.
    for (unsigned i = 0; i < fragments.size(); ++i) {
        const FragmentView& fragment = fragments[i];
        if (fragment.state != State::away && fragment.state != State::gone) continue;
        const bool can_wait = fragment.state == State::away && fragment.away_for < delay && plan.margin > 0 && !urgent;
        (plan.margin < 0 ? plan.impossible : can_wait ? plan.waiting : plan.due).push_back(i);
    }
    for (unsigned i = 0; i < fragments.size(); ++i) {
        if (fragments[i].state == State::leaving) plan.due.push_back(i);
    }
    return plan;
}

}  // namespace ckpt::cdrm
