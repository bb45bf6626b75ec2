// Words that the verdict, the page and the command line share.
#pragma once

#include <string>
#include <vector>

#include "schemas/status.h"

namespace ckpt::monitor {

// Puts "node-2" before "node-10".
bool in_natural_order(const std::string& a, const std::string& b);

// "a, b, c, d and 7 more": in order, each once, and safe for a terminal.
std::string name_some(std::vector<std::string> names, std::size_t most = 4);

// The level in words, such as "at risk".
std::string describe(schemas::Safety safety);

// What the checkpoint can lose, such as "2 nodes, 1 room", or else "out of reach".
std::string describe_margins(const schemas::CheckpointSummary& checkpoint);

// Says where the job runs, why it waits, or how it ended.
std::string describe_run(const schemas::JobSummary& job);

// Counts the nodes in each state, as in "7 idle, 1 offline".
std::string describe_states(const std::vector<schemas::NodeSummary>& nodes);

// Counts the repairs, as in "2 fragments under way, 4 queued". The text is empty when none is needed.
std::string describe_repairs(const schemas::RepairSummary& repairs);

// Says why the node is not idle, and whatever else is odd about it.
std::string describe_node(const schemas::NodeSummary& node, const schemas::ClusterStatus& status);

// The node's labels, with its exclusive domain as one of them.
std::vector<schemas::DomainLabel> labels_of(const schemas::NodeSummary& node);
// Lists the node's labels, as in "room=b switch=core".
std::string describe_labels(const schemas::NodeSummary& node);

}  // namespace ckpt::monitor
