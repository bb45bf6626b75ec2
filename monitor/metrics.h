// /metrics, in Prometheus's text format. The names are a contract: add, never rename.
#pragma once

#include <map>
#include <string>

#include "monitor/survey.h"

namespace ckpt::monitor {

// `events` has the number of events of each kind since the manager started.
std::string render_metrics(const Snapshot& snapshot, const std::map<std::string, std::uint64_t>& events);

}  // namespace ckpt::monitor
