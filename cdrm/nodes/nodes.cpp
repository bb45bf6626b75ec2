#include "cdrm/nodes/nodes.h"

#include <algorithm>

#include "cdrm/topology/failure_domains.h"
#include "common/base/log.h"
#include "common/base/text.h"

namespace ckpt::cdrm {

using namespace std::chrono_literals;
using base::Code;

Nodes::Nodes(const ManagerConfig& config, Catalog& catalog, NodeLinks& links, Clock clock)
    : catalog_(catalog),
      links_(links),
      clock_(std::move(clock)),
      states_(config.node_timeout, clock_()),
      inventories_(catalog, states_, links) {
    std::map<std::string, NodeRow> stored = catalog_.nodes();
    for (const auto& [key, member] : config.members) {
        if (member.role != schemas::Role::node) continue;
        states_.add(member.name, key, stored[member.name].report, stored[member.name].history);
        if (stored[member.name].draining) states_.set_draining(member.name, true, clock_());
    }
}

schemas::Heartbeat::Reply Nodes::on_heartbeat(const std::string& name, const schemas::NodeReport& report) {
    // Between a failed write and the reload, the watermark may count a change that never became durable.
    if (catalog_.database().access() == base::Database::Access::none) catalog_.database().require_writable();
    states_.on_heartbeat(name, report, clock_());
    const Node& node = states_.nodes().at(name);
    links_.watch(node, [this, name, boot = report.boot](const std::string& failure) {
        states_.on_probe(name, boot, failure, clock_());
        publish_changes();
    });

    schemas::Heartbeat::Reply reply{.watermark = catalog_.ids().sequence(), .draining = node.draining};
    inventories_.add_orders(report, reply, clock_());
    if (reply.send_inventory) asked_for_inventory_.try_emplace(name, clock_());
    publish_changes();
    return reply;
}

void Nodes::on_inventory(const std::string& name, const schemas::ReportInventory& inventory) {
    const Node& node = states_.nodes().at(name);
    if (node.report.store != inventory.store) base::fail(Code::conflict, "{} has another store now", name);
    const bool changed = inventories_.on_inventory(node, inventory);
    if (asked_for_inventory_.erase(name) > 0 || changed) notify();
}

void Nodes::on_tick() {
    states_.on_tick(clock_());
    publish_changes();
    notify_slow_listeners();
    record_availability();
    // A node's row is written when its state changes, so the history of one that never changes would be lost with the
    // manager. One node is written each minute, in turn.
    if (clock_() < next_history_write_ || states_.nodes().empty()) return;
    next_history_write_ = clock_() + 1min;
    auto next = states_.nodes().upper_bound(last_history_written_);
    const Node& node = (next != states_.nodes().end() ? next : states_.nodes().begin())->second;
    last_history_written_ = node.name;
    store(node);
}

// Nodes go on reporting while the catalog cannot be written, so that checkpoints can still be read from them.
void Nodes::store(const Node& node) {
    if (catalog_.file().is_writable())
        catalog_.store_node(node.name, node.state, {node.report, node.draining, node.history});
}

void Nodes::record_availability() {
    if (clock_() < next_availability_sample_) return;
    next_availability_sample_ = clock_() + 1s;
    const std::int64_t local_seconds = local_seconds_now();
    for (const auto& [name, node] : states_.nodes()) availability_.watch(node, local_seconds);
    if (clock_() < next_availability_write_ || !catalog_.file().is_writable()) return;
    next_availability_write_ = clock_() + 5min;
    catalog_.store_availability(availability_.days(), availability_.take_changes());
}

void Nodes::recount() {
    inventories_.ask_all_again();
    for (const auto& [name, node] : states_.nodes()) {
        if (node.is_online()) asked_for_inventory_[name] = clock_();
    }
}

const Node& Nodes::set_draining(const std::string& name, bool draining) {
    if (!states_.nodes().contains(name))
        base::fail(Code::not_found, "there is no node {}; `ckpt status` lists them", base::quote(name));
    catalog_.database().require_writable();
    states_.set_draining(name, draining, clock_());
    publish_changes();
    return states_.nodes().at(name);
}

void Nodes::admit(const std::string& name, const base::PublicKey& key) {
    if (states_.nodes().contains(name)) return;
    states_.add_newcomer(name, key, catalog_.nodes()[name].report);
    notify();
}

void Nodes::expel(const std::string& name) {
    const auto node = states_.nodes().find(name);
    if (node == states_.nodes().end()) return;
    if (node->second.is_online()) inventories_.forget(node->second.report.store);
    asked_for_inventory_.erase(name);
    unheard_since_restore.erase(name);
    links_.stop_watching(name);
    states_.remove(name);
    notify();
}

void Nodes::publish_changes() {
    const std::set<std::string> changed = states_.take_changes();
    for (const std::string& name : changed) {
        const Node& node = states_.nodes().at(name);
        if (!node.is_online()) {
            inventories_.forget(node.report.store);
            asked_for_inventory_.erase(name);
        }
        if (node.report.boot.empty() && !node.draining) continue;
        base::log_info("{} is {}{}{}", name, name_of(node.state), node.reason.empty() ? "" : ": ", node.reason);
        store(node);
    }
    if (!changed.empty()) notify();
}

void Nodes::notify() {
    slow_listeners_are_behind_ = true;
    for (const auto& listener : listeners_) listener();
    notify_slow_listeners();
}

void Nodes::notify_slow_listeners() {
    if (clock_() < next_slow_notice_ || !std::exchange(slow_listeners_are_behind_, false)) return;
    next_slow_notice_ = clock_() + states_.nodes().size() / 100 * 1ms;
    for (const auto& listener : slow_listeners_) listener();
}

void Nodes::require_settled() const {
    if (!states_.is_settled(clock_())) base::fail(Code::try_again, "the manager has just started");
    require_caught_up();
}

void Nodes::require_caught_up() const {
    if (!is_catching_up()) return;
    catalog_.database().require_writable();
    base::fail(Code::try_again, "the manager is catching up from the nodes, after a restore");
}

// The name of a node that is online and has yet to say what it holds, or null. A node counts for ten seconds at the
// most, so that one which never answers does not hold the cluster up.
const std::string* Nodes::awaited_inventory() const {
    for (const auto& [name, since] : asked_for_inventory_) {
        if (clock_() - since < 10s) return &name;
    }
    return nullptr;
}

bool Nodes::has_inventories() const {
    return states_.is_settled(clock_()) && awaited_inventory() == nullptr;
}

void Nodes::require_inventories() const {
    require_settled();
    if (const std::string* name = awaited_inventory())
        base::fail(Code::try_again, "{} has yet to say what it holds", *name);
}

void Nodes::require_all_known(const std::string& job) const {
    require_inventories();
    if (const std::string unknown = describe_unknown(job); !unknown.empty())
        throw base::Error(Code::unavailable, unknown);
}

std::string Nodes::describe_unknown(const std::string& job) const {
    const auto matches = [&](const schemas::RecordLabel& record) {
        return (job.empty() || record.job == job) && !catalog_.ids().has_issued(record.id.view());
    };
    for (const auto& [store, holdings] : inventories_.all()) {
        if (std::ranges::none_of(holdings.unknown_records, matches)) continue;
        return fmt::format(
            "the nodes hold checkpoints{} that the catalog does not know; have the admin run `ckpt recover-catalog`",
            job.empty() ? "" : " of job " + base::quote(job));
    }
    return "";
}

std::vector<std::string> Nodes::unheard_since_loss() const {
    if (!unheard_since_restore.empty()) return {unheard_since_restore.begin(), unheard_since_restore.end()};
    const auto has_unknown = [](const auto& holdings) { return holdings.second.has_unknown(); };
    if (!catalog_.ids().has_adopted_any() && std::ranges::none_of(inventories_.all(), has_unknown)) return {};
    std::vector<std::string> names;
    for (const auto& [name, node] : states_.nodes()) {
        if (node.report.boot.empty()) names.push_back(name);
    }
    return names;
}

const Node* Nodes::reader_of(const base::StoreId& store) const {
    const Node* holder = states_.holder_of(store);
    return holder != nullptr && !holder->report.refuses_reads ? holder : nullptr;
}

const Node* Nodes::holder_of_record(const base::CheckpointId& id) const {
    for (const auto& [store, holdings] : inventories_.all()) {
        if (holdings.records.contains(id) && states_.holder_of(store) != nullptr) return states_.holder_of(store);
    }
    return nullptr;
}

Health Nodes::health_of(std::span<const StoredSegment> segments) const {
    return assess(segments, [&](const base::StoreId& store) { return reader_of(store) != nullptr; });
}

std::vector<schemas::DomainMargin> Nodes::domain_margins_of(std::span<const StoredSegment> segments) const {
    // A job keeps to its group of nodes, so most of its segments are alike, and each kind is weighed only once.
    std::set<SegmentReaders> distinct;
    for (const StoredSegment& segment : segments) {
        SegmentReaders readers{segment.record.shape.code.data};
        for (std::size_t i = 0; i < segment.lost.size(); ++i) {
            readers.by_fragment.push_back(segment.lost[i] ? nullptr : reader_of(segment.record.stores[i]));
        }
        distinct.insert(std::move(readers));
    }
    return domain_margins(distinct);
}

schemas::Location Nodes::locate(const base::StoreId& store) const {
    const Node* holder = states_.holder_of(store);
    if (holder == nullptr) return {.store = store, .node = catalog_.node_of(store)};
    const schemas::NodeReport& report = holder->report;
    return {store, holder->name, report.refuses_reads ? "" : report.address, holder->key, !report.busy_reason.empty()};
}

std::vector<schemas::NodeSummary> Nodes::summaries() const {
    std::vector<schemas::NodeSummary> summaries;
    for (const auto& [name, node] : states_.nodes()) {
        std::vector<std::string> notes;
        if (!node.reason.empty()) notes.push_back(node.reason);
        if (node.is_online() && node.report.excess_bytes > 0)
            notes.emplace_back("short of space, so it is handing fragments over");
        if (const Inventories::Holdings* holdings = inventories_.find(node.report.store);
            holdings != nullptr && holdings->has_unknown()) {
            notes.emplace_back("it holds data that the catalog does not know; run `ckpt recover-catalog`");
        }
        summaries.push_back({name, node.state, base::join(notes, "; "), node.report, node.key});
    }
    return summaries;
}

}  // namespace ckpt::cdrm
