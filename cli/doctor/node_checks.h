// What is wrong with a cluster's nodes, given the manager's view and this machine's. Decisions only.
#pragma once

#include <optional>

#include "cli/doctor/contact.h"
#include "cli/doctor/report.h"

namespace ckpt::cli::doctor {

struct NodeView {
    schemas::NodeSummary summary{};
    std::optional<Contact> contact{};  // nothing for one that has never given an address
};

struct ClusterView {
    std::string manager_address{};
    std::string manager_version{};  // empty if it is too old to say
    std::vector<NodeView> nodes{};
};

// Healthy nodes share one finding.
void judge_nodes(const ClusterView& cluster, Findings& found);

// False for a machine that only computes. One that is offline is given the benefit of the doubt.
bool can_store(const schemas::NodeSummary& node);

// Whether there are nodes enough for the scheme that this config's saves use. Says nothing if so.
void judge_size(std::size_t nodes, const std::string& scheme, Findings& found);

// Of "host:port". False for any other text, which a node may have reported.
bool has_loopback_host(const std::string& address);

}  // namespace ckpt::cli::doctor
