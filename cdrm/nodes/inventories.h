// Compares what each store really holds with the catalog, to find what is lost, what is surplus and what is unknown.
#pragma once

#include <functional>
#include <map>
#include <set>

#include "cdrm/catalog/catalog.h"
#include "cdrm/nodes/node_links.h"

namespace ckpt::cdrm {

// None of this is stored: a node's next inventory shows the same again.
class Inventories {
public:
    // How far a store can be counted on: it is offline, has yet to report, is about to be taken away, or stays.
    enum class Standing { away, silent, draining, staying };

    struct Holdings {
        base::BootId boot{};  // of the node that reported them; emptied to ask for a new inventory
        std::set<base::CheckpointId> records{};
        Garbage garbage{};  // to go with the next heartbeat's reply
        // This store keeps second copies of fragments because their other stores cannot be counted on. When one of
        // those changes its standing, a new inventory decides about the copies again.
        std::map<base::StoreId, Standing> awaited{};
        bool is_displaced = false;  // a second copy elsewhere has since taken the place of a fragment here

        // These came from a lost catalog, and may depend on fragments that look unused. While a node holds any, only
        // what this manager has placed itself is freed there.
        std::set<FragmentId> unknown_fragments{};
        std::vector<schemas::RecordLabel> unknown_records{};
        bool has_unknown() const { return !unknown_fragments.empty() || !unknown_records.empty(); }
    };

    Inventories(Catalog& catalog, const NodeStates& states, NodeLinks& links)
        : catalog_(catalog), states_(states), links_(links) {}

    // Takes in a node's inventory, and returns whether the catalog has changed as a result.
    bool on_inventory(const Node& node, const schemas::ReportInventory& inventory);
    // Adds the deletions that wait for this node, and the request for an inventory if one is needed.
    void add_orders(const schemas::NodeReport& node, schemas::Heartbeat::Reply& reply, base::Time now);
    void forget(const base::StoreId& store) { holdings_.erase(store); }
    void ask_all_again();

    // Queues the deletions, once the transaction that made them garbage is durable.
    void collect(GarbageByStore garbage);
    bool has_garbage() const;

    // Between these two calls, the fragment is being rebuilt on that store, and is not surplus there.
    void expect(const base::StoreId& store, const FragmentId& fragment);
    void stop_expecting(const base::StoreId& store, const FragmentId& fragment) { expected_[store].erase(fragment); }
    // Sends the record unless the node has it. `done` may be called before this returns.
    void supply_record(const Node& node, const CheckpointRow& checkpoint, const std::function<void(bool)>& done);

    const std::map<base::StoreId, Holdings>& all() const { return holdings_; }
    // Returns null until the node that has the store now has reported what is in it.
    const Holdings* find(const base::StoreId& store) const;

    // Set while a catalog from a backup catches up. What it lacks or lists in vain is then no cause for alarm.
    bool expects_differences = false;

    // A node has been told to drop a copy. An inventory that still lists the copy may be older than the order, so
    // for a while the copy is not counted on.
    struct DropOrder {
        base::Time ordered;
        bool is_missed = false;  // the copy is wanted after all, if it still exists
    };
    using DropOrders = std::map<base::StoreId, std::map<FragmentId, DropOrder>>;

    // Connections outlive a reload of the catalog, and so can such an inventory. The orders are no part of the catalog
    // but a record of what was sent, so whoever reloads hands them on.
    const DropOrders& drop_orders() const { return drop_orders_; }
    void inherit(DropOrders orders) { drop_orders_ = std::move(orders); }

private:
    void queue_deletions(GarbageByStore garbage);
    Standing standing_of(const base::StoreId& store) const;
    bool is_outdated(const Holdings& holdings, const schemas::NodeReport& node) const;
    bool outlive_orders(const base::StoreId& store, base::Time now);
    void keep_what_others_may_need(Garbage& garbage) const;
    void sort_out_unnamed(const schemas::ReportInventory& inventory, Holdings& holdings);
    bool reconcile_fragments(const Node& node, const schemas::ReportInventory& inventory, Holdings& holdings);
    bool settle_second_copy(const base::StoreId& store, const FragmentId& fragment, const std::set<FragmentId>& held,
                            Holdings& holdings);
    void reconcile_records(const Node& node, Holdings& holdings);

    Catalog& catalog_;
    const NodeStates& states_;
    NodeLinks& links_;
    std::map<base::StoreId, Holdings> holdings_;
    std::map<base::StoreId, std::set<FragmentId>> expected_;
    DropOrders drop_orders_;
};

}  // namespace ckpt::cdrm
