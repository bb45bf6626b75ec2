// What is wrong with a cluster's nodes, given the manager's view and this machine's. Decisions only.
#pragma once

#include <optional>

#include "client/doctor/contact.h"
#include "client/doctor/report.h"

namespace ckpt::doctor {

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

// In failure domains, and without the machines that only compute.
struct ClusterSize {
    std::size_t counted = 0;  // by `auto`, as it sets the parity
    std::size_t storing = 0;  // not those that are online, empty and without room
};
ClusterSize size_of(const std::vector<schemas::NodeSummary>& nodes);

// Whether there are nodes enough for the scheme that this config's saves use. Says nothing if so.
void judge_size(const ClusterSize& size, const std::string& scheme, Findings& found);

// Of "host:port". False for any other text, which a node may have reported.
bool has_loopback_host(const std::string& address);

}  // namespace ckpt::doctor
