// `ckpt status` for people.
#pragma once

#include "schemas/federation.h"
#include "schemas/status.h"

namespace ckpt::cli {

struct StatusReport {
    std::string manager{};  // its address; empty for the embedded cluster
    schemas::ClusterStatus status{};
    schemas::Verdict verdict{};
    std::vector<schemas::PeerSummary> peers{};
    std::vector<schemas::RemoteSummary> remote{};
};

enum class Detail {
    brief,       // long lists are summed up
    every_node,  // the same, and then a row for each node: scripts look for those
    everything
};

// Lines that are safe for a terminal. The first is the verdict.
std::vector<std::string> describe_status(const StatusReport& report, Detail detail);

}  // namespace ckpt::cli
