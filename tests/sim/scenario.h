// One seed's run: a cluster, jobs and users under faults; then a calm, in which all must come to rest; then the loss
// and recovery of the catalog.
#pragma once

#include <map>
#include <string>

#include "common/base/clock.h"
#include "common/base/ids.h"

namespace ckpt::sim {

struct Outcome {
    std::string violation;  // empty if every rule held
    base::Digest trace;
    base::Duration simulated{};
    std::map<std::string, std::uint64_t> counts;  // of events, checkpoints and each kind of fault
};

Outcome run_scenario(std::uint64_t seed, bool prints_log = false);

}  // namespace ckpt::sim
