// Nodes, jobs and checkpoints as tables and as JSON. The JSON keys are a contract: add, never rename.
#pragma once

#include <vector>

#include "cli/output/json.h"
#include "monitor/wording.h"
#include "schemas/catalog.h"
#include "schemas/jobs.h"
#include "schemas/membership.h"

namespace ckpt::cli {

Json node_json(const schemas::NodeSummary& node);
Json job_json(const schemas::JobSummary& job);
Json checkpoint_json(const schemas::CheckpointSummary& checkpoint);

void print_jobs(const std::vector<schemas::JobSummary>& jobs);
void print_checkpoints(const std::vector<schemas::CheckpointSummary>& checkpoints);

// For JSON, and for people.
std::string timestamp(std::int64_t unix_ms);
std::string age(std::int64_t unix_ms);

using monitor::in_natural_order;

}  // namespace ckpt::cli
