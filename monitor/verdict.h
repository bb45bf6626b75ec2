// Is everything safe? The one answer that the command line, the page and the metrics give. Decisions only.
#pragma once

#include <array>
#include <optional>

#include "schemas/envelope.h"
#include "schemas/status.h"

namespace ckpt::monitor {

// A job is
//   out of reach  when it has checkpoints, and none can be restored;
//   at risk       when its newest cannot be restored, or cannot lose another node, when its last save has failed,
//                 or when it has run for an hour with no checkpoint;
//   degraded      when a checkpoint lacks a fragment, or its copy for other clusters is overdue.
// The cluster is as safe as its least safe job, and at risk while the manager's disk is full or its catalog cannot be
// written. Every text is safe for a terminal.
schemas::Verdict judge(const schemas::ClusterStatus& status);

// Returns the job's worst concern, or nothing for a job that is safe.
std::optional<schemas::Concern> judge(const schemas::JobStatus& job, const schemas::ClusterStatus& status);

// An admin sees all of it. Anyone else sees only their own jobs, and not where the page is.
schemas::ClusterStatus as_seen_by(schemas::ClusterStatus status, const schemas::Member& member);

// Whether there is anything to show of the job: a run, a checkpoint or a failed save.
bool exists(const schemas::JobStatus& job);
// Whether the job has a run that is waiting, running or stopping.
bool is_active(const schemas::JobStatus& job);
// The job's newest checkpoint, or null. While a run is active, checkpoints of an earlier, finished run do not count.
const schemas::CheckpointSummary* newest_of_run(const schemas::JobStatus& job);
bool has_other_version(const schemas::NodeSummary& node, const schemas::ClusterStatus& status);

struct Capacity {
    std::uint64_t nodes = 0;  // all of these count online nodes alone
    std::uint64_t used_bytes = 0;
    std::uint64_t free_bytes = 0;
    std::uint64_t idle_slots = 0;  // whether a rank is in them or not
};
Capacity capacity_of(const std::vector<schemas::NodeSummary>& nodes);

// In the order in which they are shown.
inline constexpr std::array node_states = {schemas::NodeState::idle, schemas::NodeState::busy,
                                           schemas::NodeState::draining, schemas::NodeState::offline};

}  // namespace ckpt::monitor
