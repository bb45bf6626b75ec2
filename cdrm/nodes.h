// The CDRM's dealings with nodes: heartbeats, what they hold, and what they should delete.
#pragma once

#include <functional>

#include "cdrm/catalog.h"
#include "cdrm/config.h"
#include "cdrm/node_links.h"
#include "schemas/catalog.h"

namespace ckpt::cdrm {

using Clock = std::function<base::Time()>;

class Nodes {
public:
    Nodes(const ManagerConfig& config, Catalog& catalog, NodeLinks& links, Clock clock);

    schemas::Heartbeat::Reply on_heartbeat(const std::string& name, const schemas::NodeReport& report);
    void on_inventory(const std::string& name, const schemas::ReportInventory& inventory);
    void on_tick();

    // Queues deletions. Call it only after the transaction that made them garbage has committed.
    void collect(GarbageByStore garbage);
    bool has_garbage() const;

    // Called after a node has come, gone or changed.
    void on_change(std::function<void()> listener) { listener_ = std::move(listener); }

    const Membership& membership() const { return membership_; }
    // Throws Code::try_again in the first moments after a start.
    void require_settled() const;
    Health health_of(std::span<const StoredSegment> segments) const;
    schemas::Location locate(const base::StoreId& store) const;
    std::vector<schemas::NodeSummary> summaries() const;

private:
    struct Stock {
        base::BootId boot;  // that reported it
        std::size_t unknown_files = 0;
    };

    void publish_changes();
    void reconcile_fragments(const std::string& name, const schemas::ReportInventory& inventory);
    void supply_records(const Node& node, const schemas::ReportInventory& inventory);

    Catalog& catalog_;
    NodeLinks& links_;
    Clock clock_;
    Membership membership_;
    std::function<void()> listener_;
    std::map<base::StoreId, Stock> stocks_;
    // Only for stores whose stock is known. It need not last: the next inventory shows the same garbage again.
    GarbageByStore garbage_;
};

}  // namespace ckpt::cdrm
