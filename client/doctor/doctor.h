// Looks for faults in this machine's configs, keys and disks, and in its cluster. It changes nothing.
#pragma once

#include <string>
#include <vector>

#include "client/doctor/report.h"
#include "common/base/clock.h"

namespace ckpt::doctor {

// Returns one report for `config`, or for CKPT_CONFIG. If both are empty, it returns one for each config that this
// machine has, and failing those one for the embedded cluster. `timeout` is how long each daemon has to answer.
std::vector<Report> diagnose(const std::string& config, base::Duration timeout);

}  // namespace ckpt::doctor
