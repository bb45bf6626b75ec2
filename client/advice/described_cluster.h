// A cluster that exists only in the options of `ckpt plan`.
#pragma once

#include <chrono>

#include "common/base/clock.h"
#include "schemas/advice.h"

namespace ckpt::advice {

struct DescribedCluster {
    DescribedCluster();  // with the figures that a new manager assumes

    unsigned nodes = 0;
    unsigned rooms = 1;
    double node_risk;
    double room_risk;
    double morning_risk = 0;     // that a node goes out of reach in the morning
    double morning_share = 0.5;  // of all restores
    base::Duration node_mtbf = std::chrono::hours(24);
};

// Returns what the manager of such a cluster would answer. Throws Code::invalid.
schemas::PlanSchemes::Reply plan_for(const DescribedCluster& cluster, const schemas::PlanSchemes& request);

}  // namespace ckpt::advice
