#include "cdrm/nodes.h"

#include <algorithm>

#include "common/base/log.h"
#include "common/base/text.h"

namespace ckpt::cdrm {

Nodes::Nodes(const ManagerConfig& config, Catalog& catalog, NodeLinks& links, Clock clock)
    : catalog_(catalog), links_(links), clock_(std::move(clock)), membership_(config.node_timeout, clock_()) {
    std::map<std::string, schemas::NodeSummary> stored = catalog_.nodes();
    for (const auto& [key, member] : config.members) {
        if (member.role != schemas::Role::node) continue;
        membership_.add(member.name, key, stored[member.name].report);
    }
}

schemas::Heartbeat::Reply Nodes::on_heartbeat(const std::string& name, const schemas::NodeReport& report) {
    membership_.on_heartbeat(name, report, clock_());
    links_.watch(membership_.nodes().at(name), [this, name, boot = report.boot](const std::string& failure) {
        membership_.on_probe(name, boot, failure, clock_());
        publish_changes();
    });
    publish_changes();

    const auto stock = stocks_.find(report.store);
    schemas::Heartbeat::Reply reply{.watermark = catalog_.ids().sequence(),
                                    .send_inventory = stock == stocks_.end() || stock->second.boot != report.boot};
    if (const auto garbage = garbage_.extract(report.store)) {
        reply.drop_segments.assign(garbage.mapped().segments.begin(), garbage.mapped().segments.end());
        reply.drop_records.assign(garbage.mapped().records.begin(), garbage.mapped().records.end());
    }
    return reply;
}

void Nodes::on_inventory(const std::string& name, const schemas::ReportInventory& inventory) {
    const Node& node = membership_.nodes().at(name);
    if (node.report.store != inventory.store) base::fail(base::Code::conflict, "{} has another store now", name);

    Stock stock{.boot = node.report.boot};
    Garbage garbage;
    const auto sort_out = [&](const auto& id, auto& freed) {
        if (catalog_.names(id)) return;
        if (catalog_.ids().has_issued(id.view())) {
            freed.insert(id);
        } else {
            ++stock.unknown_files;
        }
    };
    for (const schemas::FragmentKey& key : inventory.fragments) sort_out(key.segment, garbage.segments);
    for (const schemas::FragmentKey& key : inventory.set_aside) sort_out(key.segment, garbage.segments);
    for (const base::CheckpointId& id : inventory.records) sort_out(id, garbage.records);
    if (stock.unknown_files > stocks_[inventory.store].unknown_files) {
        base::log_warning("{} holds {} that this catalog does not know; nothing will be deleted there", name,
                          base::counted(stock.unknown_files, "file"));
    }
    stocks_[inventory.store] = stock;
    if (stock.unknown_files > 0) garbage_.erase(inventory.store);
    collect({{inventory.store, std::move(garbage)}});
    reconcile_fragments(name, inventory);
    supply_records(node, inventory);
}

void Nodes::reconcile_fragments(const std::string& name, const schemas::ReportInventory& inventory) {
    std::set<std::pair<base::SegmentId, unsigned>> present;
    for (const schemas::FragmentKey& key : inventory.fragments) present.emplace(key.segment, key.index);
    std::vector<FragmentRow> changed;
    for (FragmentRow row : catalog_.fragments_on(inventory.store)) {
        const bool lost = !present.contains({row.key.segment, row.key.index});
        if (lost == row.lost || (lost && row.durable_since > inventory.watermark)) continue;
        row.lost = lost;
        changed.push_back(row);
    }
    if (changed.empty()) return;
    catalog_.set_lost(changed);
    if (const auto lost = std::ranges::count(changed, true, &FragmentRow::lost)) {
        base::log_warning("{} has lost {}", name, base::counted(lost, "fragment"));
    }
    if (listener_) listener_();
}

// Every holder of a checkpoint's fragments keeps its record, so whatever can still be decoded can also be found.
void Nodes::supply_records(const Node& node, const schemas::ReportInventory& inventory) {
    const std::set<base::CheckpointId> present(inventory.records.begin(), inventory.records.end());
    for (const CheckpointRow& row : catalog_.checkpoints_on(inventory.store)) {
        if (!row.removed && !present.contains(row.head.id))
            links_.write_record(node, catalog_.record(row), [](bool) {});
    }
}

void Nodes::on_tick() {
    membership_.on_tick(clock_());
    publish_changes();
}

void Nodes::publish_changes() {
    const std::set<std::string> changed = membership_.take_changes();
    for (const std::string& name : changed) {
        const Node& node = membership_.nodes().at(name);
        if (node.report.boot.empty()) continue;
        base::log_info("{} is {}{}{}", name, name_of(node.state), node.reason.empty() ? "" : ": ", node.reason);
        if (!node.is_online()) {
            stocks_.erase(node.report.store);
            garbage_.erase(node.report.store);
        }
        catalog_.store_node({name, node.state, node.reason, node.report});
    }
    if (!changed.empty() && listener_) listener_();
}

// A store with files that the catalog does not know may hold checkpoints that lean on what looks like garbage.
void Nodes::collect(GarbageByStore garbage) {
    for (auto& [store, files] : garbage) {
        const auto stock = stocks_.find(store);
        if (stock == stocks_.end() || stock->second.unknown_files > 0) continue;
        if (files.segments.empty() && files.records.empty()) continue;
        garbage_[store].segments.merge(files.segments);
        garbage_[store].records.merge(files.records);
    }
}

bool Nodes::has_garbage() const {
    return !garbage_.empty();
}

void Nodes::require_settled() const {
    if (!membership_.is_settled(clock_())) base::fail(base::Code::try_again, "the manager has just started");
}

Health Nodes::health_of(std::span<const StoredSegment> segments) const {
    return assess(segments, [&](const base::StoreId& store) { return membership_.holder_of(store) != nullptr; });
}

schemas::Location Nodes::locate(const base::StoreId& store) const {
    const Node* holder = membership_.holder_of(store);
    if (holder == nullptr) return {.store = store, .node = catalog_.node_of(store)};
    return {store, holder->name, holder->report.address, holder->key};
}

std::vector<schemas::NodeSummary> Nodes::summaries() const {
    std::vector<schemas::NodeSummary> summaries;
    for (const auto& [name, node] : membership_.nodes()) {
        schemas::NodeSummary& summary =
            summaries.emplace_back(schemas::NodeSummary{name, node.state, node.reason, node.report});
        const auto stock = stocks_.find(node.report.store);
        if (summary.reason.empty() && stock != stocks_.end() && stock->second.unknown_files > 0) {
            summary.reason = "it holds data that the catalog does not know, so nothing is deleted there";
        }
    }
    return summaries;
}

}  // namespace ckpt::cdrm
