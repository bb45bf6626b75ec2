// What a scheme costs a given job, worked out from the reliability model's answer. It does no I/O.
#pragma once

#include <optional>

#include "client/advice/described_cluster.h"
#include "common/base/bytes.h"

namespace ckpt::advice {

struct PlanOptions {
    schemas::PlanSchemes request{.job = "job", .ranks = 1};
    DescribedCluster described{};  // with no nodes, the real cluster is meant
    std::uint64_t size_bytes = base::GiB;
    std::uint64_t bytes_per_second = 100'000'000;  // of each machine
    unsigned at_once = 0;                          // failures, for a further column; 0 for none
};

struct Figures {
    unsigned can_lose = 0;
    double overhead = 0;  // the bytes that are stored for each byte of a checkpoint
    std::uint64_t sent_bytes = 0;
    std::uint64_t stored_bytes = 0;  // for all versions that are kept
    base::Duration save_time{};
    base::Duration interval{};  // the best time between saves
    bool meets_target = false;
    std::optional<double> loss_at_once{};  // the chance of a loss if PlanOptions::at_once nodes fail together
};

// `row` is one of the plan's schemes, and must be one that fits the cluster.
Figures figures_of(const schemas::SchemePlan& row, const PlanOptions& options, const schemas::PlanSchemes::Reply& plan);

}  // namespace ckpt::advice
