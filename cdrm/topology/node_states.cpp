#include "cdrm/topology/node_states.h"

namespace ckpt::cdrm {

using namespace std::chrono_literals;
using schemas::NodeState;

void NodeStates::add(const std::string& name, const base::PublicKey& key, const schemas::NodeReport& last,
                     const NodeHistory& history) {
    nodes_[name] = {
        .name = name,
        .key = key,
        .report = last,
        .reason = last.boot.empty() ? "it has never reported" : "it has not reported since the manager started",
        .awaited = true,
        .history = history,
        .last_heard = started_};
    ++awaited_;
}

void NodeStates::add_newcomer(const std::string& name, const base::PublicKey& key, const schemas::NodeReport& last) {
    nodes_[name] = {.name = name, .key = key, .report = last, .reason = "it has joined, but has not been started"};
}

void NodeStates::remove(const std::string& name) {
    awaited_ -= nodes_.at(name).awaited ? 1 : 0;
    std::erase_if(holders_, [&](const auto& holder) { return holder.second == name; });
    changes_.erase(name);
    nodes_.erase(name);
}

void NodeStates::on_heartbeat(const std::string& name, const schemas::NodeReport& report, base::Time now) {
    Node& node = nodes_.at(name);
    if (node.is_online() && node.superseded_boots.contains(report.boot)) {
        node.clone_heard = now;
        base::fail(base::Code::conflict,
                   "another process, at {}, has taken over as {}; a cloned machine needs its own key and data folder",
                   node.report.address, name);
    }
    if (const Node* holder = holder_of(report.store); holder != nullptr && holder != &node) {
        const std::string reason =
            fmt::format("its data folder is a copy of that of {}, or the reverse; empty the copy", holder->name);
        set_state(node, NodeState::offline, reason);
        throw base::Error(base::Code::conflict, reason);
    }

    if (node.report.boot != report.boot) {
        if (node.superseded_boots.size() >= 16) node.superseded_boots.clear();
        node.superseded_boots.insert(node.report.boot);
        node.superseded_boots.erase(report.boot);
    }
    if (node.report.boot != report.boot || node.report.address != report.address) node.answers = false;
    const schemas::NodeReport& last = node.report;
    if (node.is_online() && (last.boot != report.boot || last.store != report.store || last.slots != report.slots ||
                             last.only_computes != report.only_computes)) {
        changes_.insert(name);
    }
    node.report = report;
    node.last_heard = now;
    holders_[report.store] = name;
    if (node.answers) update_online_state(node, now);
}

void NodeStates::on_probe(const std::string& name, const base::BootId& boot, const std::string& failure,
                          base::Time now) {
    Node& node = nodes_.at(name);
    if (boot != node.report.boot) return;
    node.answers = failure.empty();
    if (!node.answers) return set_state(node, NodeState::offline, failure);
    if (now - node.last_heard < timeout_ && holders_[node.report.store] == name) update_online_state(node, now);
}

void NodeStates::on_tick(base::Time now) {
    const base::Duration gap = now - std::exchange(last_tick_, now);
    if (gap > 1s) started_ += gap - 1s;
    for (auto& [name, node] : nodes_) {
        if (node.state == NodeState::idle && gap <= 1s) node.history.idle_time += gap;
        if (gap > 1s) node.last_heard = std::min(node.last_heard + gap, now);
        if ((node.is_online() || node.awaited) && now - node.last_heard >= timeout_) {
            set_state(node, NodeState::offline, node.awaited ? node.reason : "it went silent");
        }
    }
}

void NodeStates::update_online_state(Node& node, base::Time now) {
    const bool cloned = node.clone_heard != base::Time{} && now - node.clone_heard < timeout_;
    const std::string& busy = node.report.busy_reason;
    set_state(node,
              node.draining  ? NodeState::draining
              : busy.empty() ? NodeState::idle
                             : NodeState::busy,
              cloned ? "a second machine uses its key, and is refused" : busy);
}

void NodeStates::set_draining(const std::string& name, bool draining, base::Time now) {
    Node& node = nodes_.at(name);
    if (std::exchange(node.draining, draining) == draining) return;
    changes_.insert(name);
    if (node.is_online()) update_online_state(node, now);
}

void NodeStates::set_state(Node& node, NodeState state, const std::string& reason) {
    if (node.state != state || node.awaited) changes_.insert(node.name);
    awaited_ -= std::exchange(node.awaited, false) ? 1 : 0;
    if (node.state == NodeState::idle && state == NodeState::offline) ++node.history.failures;
    node.state = state;
    node.reason = reason;
}

bool NodeStates::is_settled(base::Time now) const {
    return awaited_ == 0 || std::min(now, last_tick_ + 1s) - started_ >= 3s;
}

std::vector<const Node*> NodeStates::list() const {
    std::vector<const Node*> all;
    all.reserve(nodes_.size());
    for (const auto& [name, node] : nodes_) all.push_back(&node);
    return all;
}

const Node* NodeStates::holder_of(const base::StoreId& store) const {
    const auto holder = holders_.find(store);
    if (holder == holders_.end()) return nullptr;
    const Node& node = nodes_.at(holder->second);
    return node.is_online() && node.report.store == store ? &node : nullptr;
}

}  // namespace ckpt::cdrm
