#include "cdrm/nodes/stocks.h"

#include <algorithm>

#include "common/base/log.h"
#include "common/base/text.h"
#include "common/segment/layout.h"

namespace ckpt::cdrm {

bool Stocks::on_inventory(const Node& node, const schemas::ReportInventory& inventory) {
    Stock& stock = stocks_[inventory.store];
    const bool had_unknown = stock.has_unknown();
    stock = {.boot = node.report.boot};
    sort_out_unnamed(inventory, stock);
    const bool changed = reconcile_fragments(node, inventory, stock);
    reconcile_records(node, stock);
    if (!stock.has_unknown()) return changed;

    keep_what_others_may_need(stock.garbage);
    if (!had_unknown) {
        base::log_warning(
            "{} holds data that this catalog does not know, so none of its older files is deleted; "
            "run `ckpt recover-catalog`",
            node.name);
    }
    return changed;
}

void Stocks::sort_out_unnamed(const schemas::ReportInventory& inventory, Stock& stock) {
    for (const auto* list : {&inventory.fragments, &inventory.set_aside}) {
        for (const schemas::FragmentKey& key : *list) {
            if (catalog_.names(key.segment)) continue;
            if (catalog_.ids().has_issued(key.segment.view())) {
                stock.garbage.segments.insert(key.segment);
            } else {
                // A damaged file shows that its segment existed, but must not pass for a copy of its fragment.
                constexpr std::uint16_t no_fragment = coding::max_fragments;
                stock.unknown_fragments.emplace(key.segment, list == &inventory.fragments ? key.index : no_fragment);
            }
        }
    }
    for (const schemas::RecordLabel& record : inventory.records) {
        if (catalog_.names(record.id)) {
            stock.records.insert(record.id);
        } else if (catalog_.ids().has_issued(record.id.view())) {
            stock.garbage.records.insert(record.id);
        } else {
            stock.unknown_records.push_back(record);
        }
    }
}

bool Stocks::reconcile_fragments(const Node& node, const schemas::ReportInventory& inventory, Stock& stock) {
    std::set<FragmentId> unclaimed;
    for (const schemas::FragmentKey& key : inventory.fragments) unclaimed.emplace(key.segment, key.index);
    std::vector<FragmentRow> changed;
    for (FragmentRow row : catalog_.fragments_on(inventory.store)) {
        const bool lost = unclaimed.erase({row.key.segment, row.key.index}) == 0;
        if (lost == row.lost || (lost && row.durable_since > inventory.watermark)) continue;
        row.lost = lost;
        changed.push_back(row);
    }
    if (!changed.empty()) catalog_.set_lost(changed);
    if (const auto lost = std::ranges::count(changed, true, &FragmentRow::lost)) {
        base::log_warning("{} has lost {}", node.name, base::counted(lost, "fragment"));
        std::set<FragmentId> damaged;
        for (const schemas::FragmentKey& key : inventory.set_aside) damaged.emplace(key.segment, key.index);
        for (const FragmentRow& row : changed) {
            if (row.lost && on_loss)
                on_loss(node.name, row.key.segment, damaged.contains({row.key.segment, row.key.index}));
        }
    }

    bool adopted = false;
    for (const FragmentId& fragment : unclaimed)
        adopted = settle_second_copy(inventory.store, fragment, unclaimed, stock) || adopted;
    return adopted || !changed.empty();
}

// The fragment was rebuilt elsewhere while this store was away. This copy goes only if that one is there to stay,
// and takes its place if it is missing. Returns whether it did. The copies of one share, among `held`, fare alike.
bool Stocks::settle_second_copy(const base::StoreId& store, const FragmentId& fragment,
                                const std::set<FragmentId>& held, Stock& stock) {
    const base::SegmentId& id = fragment.first;
    const unsigned index = fragment.second;
    const std::optional<StoredSegment> segment = catalog_.committed_segment(id);
    if (!segment || index >= segment->lost.size() || expected_[store].contains(fragment)) return false;
    const std::vector<base::StoreId>& stores = segment->record.stores;
    if (stores[index] == store) return false;  // it has come in with the rest of its share

    const coding::Scheme scheme = segment::to_scheme(segment->record.shape.code);
    std::vector<unsigned> copies = scheme.fragments_of(scheme.share_of(index));
    std::erase_if(copies, [&](unsigned i) { return !held.contains(FragmentId(id, i)); });
    const auto is_there = [&](unsigned i) { return !segment->lost[i] && membership_.holder_of(stores[i]) != nullptr; };
    if (std::ranges::all_of(copies, is_there)) {
        // The admin may have been told that a draining node is empty, and be about to take it away.
        if (const Standing standing = standing_of(stores[index]); standing == Standing::staying) {
            stock.garbage.fragments.insert(fragment);
        } else {
            stock.awaited[stores[index]] = standing;
        }
        return false;
    }
    for (unsigned i = 0; i < stores.size(); ++i) {
        const bool is_here = stores[i] == store || expected_[store].contains(FragmentId(id, i));
        if (is_here && scheme.share_of(i) != scheme.share_of(index)) return false;
    }
    for (const unsigned i : copies) {
        const auto doomed = doomed_[store].find(FragmentId(id, i));
        if (doomed == doomed_[store].end()) continue;
        doomed->second.is_missed = true;
        return false;
    }
    catalog_.move_fragments(id, copies, store);
    for (const unsigned i : copies) {
        if (const auto former = stocks_.find(stores[i]); former != stocks_.end()) former->second.is_displaced = true;
    }
    return true;
}

// Every holder of a checkpoint's fragments keeps its record, so whatever can still be decoded can also be found.
void Stocks::reconcile_records(const Node& node, Stock& stock) {
    std::set<base::CheckpointId> needless = stock.records;
    for (const CheckpointRow& row : catalog_.checkpoints_on(node.report.store)) {
        needless.erase(row.head.id);
        if (!row.removed) supply_record(node, row, [](bool) {});
    }
    if (!expected_[node.report.store].empty()) return;
    for (const base::CheckpointId& id : needless) {
        if (!catalog_.is_committed(id)) continue;
        stock.records.erase(id);
        stock.garbage.records.insert(id);
    }
}

void Stocks::supply_record(const Node& node, const CheckpointRow& checkpoint, const std::function<void(bool)>& done) {
    const base::CheckpointId id = checkpoint.head.id;
    if (const auto stock = stocks_.find(node.report.store); stock != stocks_.end()) {
        if (stock->second.records.contains(id)) return done(true);
        stock->second.garbage.records.erase(id);
    }
    links_.write_record(node, catalog_.record(checkpoint), [this, id, store = node.report.store, done](bool durable) {
        if (const auto stock = stocks_.find(store); durable && stock != stocks_.end()) stock->second.records.insert(id);
        done(durable);
    });
}

Stocks::Standing Stocks::standing_of(const base::StoreId& store) const {
    const Node* holder = membership_.holder_of(store);
    if (holder == nullptr) return Standing::away;
    if (find(store) == nullptr) return Standing::silent;
    return holder->draining ? Standing::draining : Standing::staying;
}

bool Stocks::is_outdated(const Stock& stock, const schemas::NodeReport& node) const {
    // Only once it is online, or two nodes that the manager cannot reach would displace each other for ever.
    if (stock.is_displaced && standing_of(node.store) != Standing::away) return true;
    const auto has_changed = [&](const auto& awaited) { return standing_of(awaited.first) != awaited.second; };
    return stock.boot != node.boot || std::ranges::any_of(stock.awaited, has_changed);
}

// Forgets the orders that must have been carried out or lost by now. Returns whether one of those copies is wanted.
bool Stocks::outlive_orders(const base::StoreId& store, base::Time now) {
    const auto doomed = doomed_.find(store);
    if (doomed == doomed_.end()) return false;
    bool is_missed = false;
    std::erase_if(doomed->second, [&](const auto& copy) {
        const bool is_over = now - copy.second.ordered >= std::chrono::minutes(1);
        is_missed = is_missed || (is_over && copy.second.is_missed);
        return is_over;
    });
    return is_missed;
}

void Stocks::add_orders(const schemas::NodeReport& node, schemas::Heartbeat::Reply& reply, base::Time now) {
    const auto stock = stocks_.find(node.store);
    if (outlive_orders(node.store, now) && stock != stocks_.end()) stock->second.boot = {};
    reply.send_inventory = stock == stocks_.end() || is_outdated(stock->second, node);
    if (reply.send_inventory) return;
    const Garbage garbage = std::exchange(stock->second.garbage, {});
    reply.drop_segments.assign(garbage.segments.begin(), garbage.segments.end());
    reply.drop_records.assign(garbage.records.begin(), garbage.records.end());
    for (const FragmentId& fragment : garbage.fragments) {
        reply.drop_fragments.push_back({fragment.first, fragment.second});
        doomed_[node.store][fragment] = {now};
    }
}

void Stocks::ask_all_again() {
    for (auto& [store, stock] : stocks_) stock.boot = {};
}

void Stocks::collect(GarbageByStore garbage) {
    for (auto& [store, files] : garbage) {
        const auto stock = stocks_.find(store);
        if (stock == stocks_.end()) continue;
        if (stock->second.has_unknown()) keep_what_others_may_need(files);
        for (const base::CheckpointId& id : files.records) stock->second.records.erase(id);
        stock->second.garbage.segments.merge(files.segments);
        stock->second.garbage.records.merge(files.records);
        stock->second.garbage.fragments.merge(files.fragments);
    }
}

void Stocks::keep_what_others_may_need(Garbage& garbage) const {
    const auto is_older = [&](const auto& id) { return !catalog_.ids().is_recent(id.view()); };
    std::erase_if(garbage.segments, is_older);
    std::erase_if(garbage.records, is_older);
}

bool Stocks::has_garbage() const {
    return std::ranges::any_of(stocks_, [](const auto& stock) { return stock.second.garbage != Garbage{}; });
}

void Stocks::expect(const base::StoreId& store, const FragmentId& fragment) {
    expected_[store].insert(fragment);
    if (const auto stock = stocks_.find(store); stock != stocks_.end()) stock->second.garbage.fragments.erase(fragment);
}

const Stocks::Stock* Stocks::find(const base::StoreId& store) const {
    const auto stock = stocks_.find(store);
    const Node* holder = membership_.holder_of(store);
    return stock != stocks_.end() && holder != nullptr && holder->report.boot == stock->second.boot ? &stock->second
                                                                                                    : nullptr;
}

}  // namespace ckpt::cdrm
