// What `ckpt plan` prints: the model's answer, with what each scheme costs a given job.
#pragma once

#include <optional>

#include "client/advice/described_cluster.h"
#include "common/base/bytes.h"

namespace ckpt::cli {

struct PlanOptions {
    schemas::PlanSchemes request{.job = "job", .ranks = 1};
    DescribedCluster described{};  // with no nodes, the real cluster is meant
    std::uint64_t size_bytes = base::GiB;
    std::uint64_t bytes_per_second = 100'000'000;  // of each machine
    unsigned at_once = 0;                          // failures, for a further column; 0 for none
};

void print_plan(const PlanOptions& options, const schemas::PlanSchemes::Reply& plan, bool json);

}  // namespace ckpt::cli
