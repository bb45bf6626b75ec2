// Which nodes are there. Decisions only: events and the time come in, and nothing here waits or stores.
#pragma once

#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "common/base/clock.h"
#include "schemas/membership.h"

namespace ckpt::cdrm {

// A failure is going offline while idle, with no warning. A node that turns busy first gives its jobs time to save.
struct NodeHistory {
    base::Duration idle_time{};
    std::uint64_t failures = 0;
};

struct Node {
    std::string name{};
    base::PublicKey key{};
    schemas::NodeReport report{};  // the latest, perhaps from before the manager started; empty if there never was one
    schemas::NodeState state = schemas::NodeState::offline;
    std::string reason{};
    // The manager has just started, and the node has not had time to report. It is offline, but not lost.
    bool awaited = false;

    bool draining = false;
    NodeHistory history{};

    base::Time last_heard{};
    bool answers = false;  // the manager can reach its address
    std::set<base::BootId> superseded_boots{};
    base::Time clone_heard{};

    bool is_online() const { return state != schemas::NodeState::offline; }
    // Whether the node offers storage at all, whatever its state and its free room are now.
    bool is_for_storage() const { return !report.boot.empty() && !report.only_computes; }
};

// A node is online while its heartbeats arrive and its address answers.
class NodeStates {
public:
    NodeStates(base::Duration timeout, base::Time now) : timeout_(timeout), started_(now), last_tick_(now) {}

    void add(const std::string& name, const base::PublicKey& key, const schemas::NodeReport& last,
             const NodeHistory& history = {});

    // Like add(), for a node that joins while the manager runs. The manager does not await its first report.
    void add_newcomer(const std::string& name, const base::PublicKey& key, const schemas::NodeReport& last);
    void remove(const std::string& name);

    // A new boot id replaces the one before. Throws Code::conflict for a clone: a replaced process that goes on
    // reporting, or a second node with the same store.
    void on_heartbeat(const std::string& name, const schemas::NodeReport& report, base::Time now);
    // `failure` is empty when that boot of the node has answered at its address.
    void on_probe(const std::string& name, const base::BootId& boot, const std::string& failure, base::Time now);
    // Call several times a second. A gap between calls is the manager's fault, and is not held against the nodes.
    void on_tick(base::Time now);

    void set_draining(const std::string& name, bool draining, base::Time now);

    bool awaits_nodes() const { return awaited_ > 0; }
    // False for the first moments after a start, when nodes that look offline are most likely not.
    bool is_settled(base::Time now) const;

    const std::map<std::string, Node>& nodes() const { return nodes_; }
    std::vector<const Node*> list() const;
    // The online node that has this store now, or null.
    const Node* holder_of(const base::StoreId& store) const;

    // The nodes whose state, boot, store or offer has changed since the last call.
    std::set<std::string> take_changes() { return std::exchange(changes_, {}); }

private:
    void set_state(Node& node, schemas::NodeState state, const std::string& reason);
    void update_online_state(Node& node, base::Time now);

    base::Duration timeout_;
    base::Time started_;  // moved forward by the manager's own stalls
    base::Time last_tick_;
    std::map<std::string, Node> nodes_;
    std::map<base::StoreId, std::string> holders_;
    std::set<std::string> changes_;
    std::size_t awaited_ = 0;
};

}  // namespace ckpt::cdrm
