#include "client/doctor/node_checks.h"

#include <algorithm>

#include "common/base/result.h"
#include "common/base/text.h"
#include "common/coding/scheme.h"
#include "common/net/address.h"
#include "common/net/own_address.h"
#include "common/segment/domain_count.h"

namespace ckpt::doctor {
namespace {

using schemas::NodeState;

constexpr const char* start_node = "Start `ckpt node` there (the service ckpt-node)";

std::string remedy_for(const NodeView& node, const std::string& manager_address) {
    const std::string& address = node.summary.report.address;
    const Reach reach = node.contact->reach;
    if (has_loopback_host(address) && !has_loopback_host(manager_address))
        return "It gives an address that only its own machine can reach. Correct `listen` or `advertise` in its config";
    if (reach == Reach::handshake) {
        return "Another node or program has that address now, or the node disagrees on `insecure`. Run `ckpt doctor` "
               "on it";
    }
    if (reach == Reach::denied) return "It cannot ask the manager about your key. Run `ckpt doctor` on it";
    std::string remedy = network_remedy(reach, address, start_node);
    if (node.summary.state == NodeState::offline) return remedy + ". If it is gone for good, `ckpt revoke NAME`";
    if (reach > Reach::refused) return remedy;
    return fmt::format(
        "The manager reaches it, so look at the routes and firewalls between here and there, and at its "
        "`advertise`. Nodes need TCP port {} open, and 7480 to 7999 for ranks",
        address.substr(address.rfind(':') + 1));
}

std::optional<Finding> fault_of(const NodeView& node, const std::string& manager_address) {
    const schemas::NodeSummary& summary = node.summary;
    const auto fault = [&](const std::string& message, const std::string& remedy) {
        return Finding{Level::fault, "node", summary.name, summary.name + ": " + message, remedy};
    };
    if (!node.contact) {
        return fault(
            "it has never reported to the manager",
            start_node + std::string(", and run `ckpt doctor` on it. If it is not needed, `ckpt revoke NAME`"));
    }
    if (!node.contact->is_working()) return fault(node.contact->detail, remedy_for(node, manager_address));
    if (summary.state != NodeState::offline) return std::nullopt;
    return fault("it answers this machine, but the manager has it offline: " + summary.reason,
                 "Run `ckpt doctor` on it and on the manager: each must reach the other");
}

void warn_of(const NodeView& node, const std::string& manager_version, Findings& found) {
    const schemas::NodeSummary& summary = node.summary;
    const schemas::NodeReport& report = summary.report;
    const auto warn = [&](const char* check, const std::string& message, const char* remedy) {
        found.push_back({Level::warning, check, summary.name, summary.name + ": " + message, remedy});
    };
    if (summary.state == NodeState::offline) return;
    if (report.version != manager_version) {
        const auto shown = [](const std::string& version) { return version.empty() ? "an older release" : version; };
        warn("version", fmt::format("it runs {}, and the manager {}", shown(report.version), shown(manager_version)),
             "Install the same release on both, and restart the one that changes");
    }
    if (report.free_bytes == 0 && !report.only_computes && summary.state != NodeState::draining)
        warn("space", "it has no room for fragments", "Run `ckpt doctor` on it, which tells its disk from its quota");
    if (report.ranks_share_user) {
        warn("ranks", "it runs ranks as its own user, so they can read its key and its fragments",
             "Its log says why. Run it as the packaged service ckpt-node, or set `slots = 0`");
    }
    // The manager adds what it has noticed to the owner's reason for being busy.
    if (!summary.reason.empty() && summary.state == NodeState::idle && report.excess_bytes == 0)
        warn("node", summary.reason,
             "Run `ckpt doctor` on it. A cloned machine must `ckpt join` anew, with an empty data folder");
}

}  // namespace

void judge_nodes(const ClusterView& cluster, Findings& found) {
    Findings faults;
    Findings warnings;
    for (const NodeView& node : cluster.nodes) {
        if (const std::optional<Finding> fault = fault_of(node, cluster.manager_address)) faults.push_back(*fault);
        warn_of(node, cluster.manager_version, warnings);
    }
    if (const std::size_t well = cluster.nodes.size() - faults.size(); well > 0) {
        found.push_back({Level::ok, "nodes", "",
                         fmt::format("within reach of this machine and of the manager: {} of {}", well,
                                     base::counted(cluster.nodes.size(), "node"))});
    }
    for (Findings* some : {&faults, &warnings}) {
        std::ranges::stable_sort(*some, {}, &Finding::remedy);
        found.insert(found.end(), some->begin(), some->end());
    }
}

ClusterSize size_of(const std::vector<schemas::NodeSummary>& nodes) {
    const auto can_store = [](const schemas::NodeSummary& node) {
        const schemas::NodeReport& report = node.report;
        return segment::is_for_storage(node) &&
               (node.state == NodeState::offline || report.free_bytes > 0 || report.used_bytes > 0);
    };
    return {segment::count_domains(nodes, segment::is_for_storage), segment::count_domains(nodes, can_store)};
}

void judge_size(const ClusterSize& size, const std::string& scheme, Findings& found) {
    const std::size_t nodes = size.storing;
    const std::string add = "run `ckpt invite --role node` as an admin, and `ckpt join TOKEN` on each machine";
    if (nodes == 0)
        return found.push_back(
            {Level::fault, "nodes", "", "the cluster has no nodes that can store", "To add some, " + add});
    if (coding::is_automatic(scheme)) {
        if (nodes >= 3) return;
        if (nodes < size.counted) {
            return found.push_back(
                {Level::fault, "scheme", "auto",
                 fmt::format("auto takes {} nodes here and the cluster has {} that can store, so saves fail",
                             std::min<std::size_t>(size.counted, 3), nodes),
                 "Make room on the nodes that have none, or set their `quota` to 0 so that they only compute"});
        }
        return found.push_back({Level::warning, "scheme", "auto",
                                fmt::format("with {} that can store, a checkpoint cannot survive the loss of two",
                                            base::counted(nodes, "node")),
                                "To add more, " + add});
    }
    const coding::Scheme wanted = coding::parse_scheme(scheme);
    if (nodes >= wanted.shares()) return;
    const bool fails = nodes <= wanted.tolerance();
    found.push_back(
        {fails ? Level::fault : Level::warning, "scheme", scheme,
         fmt::format("{} takes {} nodes and the cluster has {} that can store, so saves {}", scheme, wanted.shares(),
                     nodes, fails ? "fail" : "narrow to " + to_string(coding::narrow(wanted, nodes))),
         "Set `scheme` to auto, or " + add});
}

bool has_loopback_host(const std::string& address) {
    const auto parsed = base::capture([&] { return net::Address::parse(address); });
    return parsed.ok() && net::is_loopback(parsed.value().host);
}

}  // namespace ckpt::doctor
