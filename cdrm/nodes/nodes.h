// The CDRM's dealings with nodes: their heartbeats, and where a store can be reached.
#pragma once

#include <functional>

#include "cdrm/config/config.h"
#include "cdrm/nodes/inventories.h"
#include "schemas/catalog.h"

namespace ckpt::cdrm {

using Clock = std::function<base::Time()>;

class Nodes {
public:
    Nodes(const ManagerConfig& config, Catalog& catalog, NodeLinks& links, Clock clock);

    schemas::Heartbeat::Reply on_heartbeat(const std::string& name, const schemas::NodeReport& report);
    void on_inventory(const std::string& name, const schemas::ReportInventory& inventory);
    void on_tick();
    // Has every node report its inventory again, after the catalog has learnt of more.
    void recount();
    // Starts or stops draining the node. Throws Code::not_found if there is none of that name.
    const Node& set_draining(const std::string& name, bool draining);

    // Call these when a node has joined, or has been revoked. Both are safe to repeat.
    void admit(const std::string& name, const base::PublicKey& key);
    void expel(const std::string& name);

    // The listener is called after a node has come, gone or changed, or a fragment has turned out to be lost or found.
    void on_change(std::function<void()> listener) { listeners_.push_back(std::move(listener)); }

    // Like on_change(), for a listener that looks at every node. In a large cluster, changes that come close together
    // make one call, at the next tick if need be.
    void on_change_batched(std::function<void()> listener) { slow_listeners_.push_back(std::move(listener)); }

    const NodeStates& states() const { return states_; }
    Inventories& inventories() { return inventories_; }
    const Availability& availability() const { return availability_; }
    IdleByHour idle_by_hour(const std::string& name) const { return availability_.idle_by_hour(name); }

    // Throws Code::try_again in the first moments after a start, and while a restored catalog is catching up.
    void require_settled() const;
    // Like require_settled(), but also throws after a node has come online, until that node has said what it holds.
    void require_inventories() const;
    // Whether the nodes have had their time to report, and those that are online have said what they hold.
    bool has_inventories() const;

    // A catalog from a backup is catching up until its first round with the nodes is over; see CatchUp, which also
    // keeps the set of the nodes that it has yet to hear from.
    void set_catching_up(bool is_catching_up) { inventories_.expects_differences = is_catching_up; }
    bool is_catching_up() const { return inventories_.expects_differences; }
    // Throws Code::try_again until then.
    void require_caught_up() const;
    std::set<std::string> unheard_since_restore;

    // Throws Code::unavailable while a node holds checkpoints of this job, or of any for an empty name, that the
    // catalog does not know. Carrying on could mean starting afresh beside them.
    void require_all_known(const std::string& job) const;
    // The message with which require_all_known() would throw, or an empty text.
    std::string describe_unknown(const std::string& job) const;

    // If a catalog has been lost, names the nodes that have never told this one what they hold. Otherwise it is empty.
    std::vector<std::string> unheard_since_loss() const;

    // The node that has this store now and serves reads from it, or null.
    const Node* reader_of(const base::StoreId& store) const;
    const Node* holder_of_record(const base::CheckpointId& id) const;
    Health health_of(std::span<const StoredSegment> segments) const;
    // Says, for each kind of label that their nodes have, how many such domains the weakest segment can lose. The list
    // is empty while a segment is out of reach.
    std::vector<schemas::DomainMargin> domain_margins_of(std::span<const StoredSegment> segments) const;
    schemas::Location locate(const base::StoreId& store) const;
    std::vector<schemas::NodeSummary> summaries() const;

private:
    const std::string* awaited_inventory() const;
    void store(const Node& node);
    void record_availability();
    void publish_changes();
    void notify();
    void notify_slow_listeners();

    Catalog& catalog_;
    NodeLinks& links_;
    Clock clock_;
    NodeStates states_;
    Inventories inventories_;
    Availability availability_{catalog_.availability()};
    base::Time next_availability_sample_{};
    base::Time next_availability_write_ = clock_() + std::chrono::minutes(1);
    std::vector<std::function<void()>> listeners_;
    std::vector<std::function<void()>> slow_listeners_;
    bool slow_listeners_are_behind_ = false;
    base::Time next_slow_notice_{};
    base::Time next_history_write_ = clock_() + std::chrono::minutes(1);

    std::string last_history_written_;
    std::map<std::string, base::Time> asked_for_inventory_;  // when each node was asked, until its inventory comes
};

}  // namespace ckpt::cdrm
