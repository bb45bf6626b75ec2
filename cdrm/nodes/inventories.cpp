#include "cdrm/nodes/inventories.h"

#include <algorithm>

#include "common/base/log.h"
#include "common/base/text.h"
#include "common/segment/layout.h"

namespace ckpt::cdrm {

bool Inventories::on_inventory(const Node& node, const schemas::ReportInventory& inventory) {
    Holdings& holdings = holdings_[inventory.store];
    const bool had_unknown = holdings.has_unknown();
    holdings = {.boot = node.report.boot};
    // A catalog that cannot be written may be damaged, so nothing is deleted or written off on its word. What it does
    // not know still has to hold up the jobs concerned. After its reload, all nodes report again.
    if (!catalog_.file().is_writable()) {
        base::capture([&] { sort_out_unnamed(inventory, holdings); });
        holdings.garbage = {};
        return false;
    }
    sort_out_unnamed(inventory, holdings);
    const bool changed = reconcile_fragments(node, inventory, holdings);
    reconcile_records(node, holdings);
    if (!holdings.has_unknown()) return changed;

    keep_what_others_may_need(holdings.garbage);
    if (!had_unknown && !expects_differences) {
        base::log_warning(
            "{} holds data that this catalog does not know, so none of its older files is deleted; "
            "run `ckpt recover-catalog`",
            node.name);
    }
    return changed;
}

void Inventories::sort_out_unnamed(const schemas::ReportInventory& inventory, Holdings& holdings) {
    for (const auto* list : {&inventory.fragments, &inventory.set_aside}) {
        for (const schemas::FragmentKey& key : *list) {
            if (catalog_.names(key.segment)) continue;
            if (catalog_.ids().has_issued(key.segment.view())) {
                holdings.garbage.segments.insert(key.segment);
            } else {
                // A damaged file shows that its segment existed, but must not pass for a copy of its fragment.
                constexpr std::uint16_t no_fragment = coding::max_fragments;
                holdings.unknown_fragments.emplace(key.segment, list == &inventory.fragments ? key.index : no_fragment);
            }
        }
    }
    for (const schemas::RecordLabel& record : inventory.records) {
        if (catalog_.names(record.id)) {
            holdings.records.insert(record.id);
        } else if (catalog_.ids().has_issued(record.id.view())) {
            holdings.garbage.records.insert(record.id);
        } else {
            holdings.unknown_records.push_back(record);
        }
    }
}

bool Inventories::reconcile_fragments(const Node& node, const schemas::ReportInventory& inventory, Holdings& holdings) {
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
    if (const auto lost = std::ranges::count(changed, true, &FragmentRow::lost); lost > 0 && !expects_differences) {
        base::log_warning("{} has lost {}", node.name, base::counted(lost, "fragment"));
        std::set<FragmentId> damaged;
        for (const schemas::FragmentKey& key : inventory.set_aside) damaged.emplace(key.segment, key.index);
        for (const FragmentRow& row : changed) {
            const bool is_damaged = damaged.contains({row.key.segment, row.key.index});
            if (row.lost) catalog_.publish(FragmentLost{catalog_.job_of(row.key.segment), node.name, is_damaged});
        }
    }

    bool adopted = false;
    for (const FragmentId& fragment : unclaimed)
        adopted = settle_second_copy(inventory.store, fragment, unclaimed, holdings) || adopted;
    return adopted || !changed.empty();
}

// Deals with a copy of a fragment that was rebuilt elsewhere while this store was away. This copy is deleted only if
// the rebuilt one is there to stay, and takes its place if that one is missing. Returns whether it took the place. The
// copies among `held` that belong to one share are treated alike.
bool Inventories::settle_second_copy(const base::StoreId& store, const FragmentId& fragment,
                                     const std::set<FragmentId>& held, Holdings& holdings) {
    const base::SegmentId& id = fragment.first;
    const unsigned index = fragment.second;
    const std::optional<StoredSegment> segment = catalog_.committed_segment(id);
    if (!segment || index >= segment->lost.size() || expected_[store].contains(fragment)) return false;
    const std::vector<base::StoreId>& stores = segment->record.stores;
    if (stores[index] == store) return false;  // it has come in with the rest of its share

    const coding::Scheme scheme = segment::to_scheme(segment->record.shape.code);
    std::vector<unsigned> copies = scheme.fragments_of(scheme.share_of(index));
    std::erase_if(copies, [&](unsigned i) { return !held.contains(FragmentId(id, i)); });
    const auto is_there = [&](unsigned i) { return !segment->lost[i] && states_.holder_of(stores[i]) != nullptr; };
    if (std::ranges::all_of(copies, is_there)) {
        // The admin may have been told that a draining node is empty, and be about to take it away. So this copy is
        // deleted only if the other store has reported, and is staying.
        if (const Standing standing = standing_of(stores[index]); standing == Standing::staying) {
            holdings.garbage.fragments.insert(fragment);
        } else {
            holdings.awaited[stores[index]] = standing;
        }
        return false;
    }
    for (unsigned i = 0; i < stores.size(); ++i) {
        const bool is_here = stores[i] == store || expected_[store].contains(FragmentId(id, i));
        if (is_here && scheme.share_of(i) != scheme.share_of(index)) return false;
    }
    for (const unsigned i : copies) {
        const auto orders = drop_orders_[store].find(FragmentId(id, i));
        if (orders == drop_orders_[store].end()) continue;
        orders->second.is_missed = true;
        return false;
    }
    catalog_.move_fragments(id, copies, store);
    for (const unsigned i : copies) {
        if (const auto former = holdings_.find(stores[i]); former != holdings_.end())
            former->second.is_displaced = true;
    }
    return true;
}

// Every holder of a checkpoint's fragments keeps its record, so whatever can still be decoded can also be found.
void Inventories::reconcile_records(const Node& node, Holdings& holdings) {
    std::set<base::CheckpointId> needless = holdings.records;
    for (const CheckpointRow& row : catalog_.checkpoints_on(node.report.store)) {
        needless.erase(row.head.id);
        if (!row.removed) supply_record(node, row, [](bool) {});
    }
    if (!expected_[node.report.store].empty()) return;
    for (const base::CheckpointId& id : needless) {
        if (!catalog_.is_committed(id)) continue;
        holdings.records.erase(id);
        holdings.garbage.records.insert(id);
    }
}

void Inventories::supply_record(const Node& node, const CheckpointRow& checkpoint,
                                const std::function<void(bool)>& done) {
    const base::CheckpointId id = checkpoint.head.id;
    if (const auto holdings = holdings_.find(node.report.store); holdings != holdings_.end()) {
        if (holdings->second.records.contains(id)) return done(true);
        holdings->second.garbage.records.erase(id);
    }
    links_.write_record(node, catalog_.record(checkpoint), [this, id, store = node.report.store, done](bool durable) {
        if (const auto holdings = holdings_.find(store); durable && holdings != holdings_.end())
            holdings->second.records.insert(id);
        done(durable);
    });
}

Inventories::Standing Inventories::standing_of(const base::StoreId& store) const {
    const Node* holder = states_.holder_of(store);
    if (holder == nullptr) return Standing::away;
    if (find(store) == nullptr) return Standing::silent;
    return holder->draining ? Standing::draining : Standing::staying;
}

bool Inventories::is_outdated(const Holdings& holdings, const schemas::NodeReport& node) const {
    // A displaced store is asked again only once it is online. Otherwise two nodes that the manager cannot reach would
    // displace each other for ever.
    if (holdings.is_displaced && standing_of(node.store) != Standing::away) return true;
    const auto has_changed = [&](const auto& awaited) { return standing_of(awaited.first) != awaited.second; };
    return holdings.boot != node.boot || std::ranges::any_of(holdings.awaited, has_changed);
}

// Forgets the orders that must have been carried out or lost by now. Returns whether one of those copies is wanted.
bool Inventories::outlive_orders(const base::StoreId& store, base::Time now) {
    const auto orders = drop_orders_.find(store);
    if (orders == drop_orders_.end()) return false;
    bool is_missed = false;
    std::erase_if(orders->second, [&](const auto& copy) {
        const bool is_over = now - copy.second.ordered >= std::chrono::minutes(1);
        is_missed = is_missed || (is_over && copy.second.is_missed);
        return is_over;
    });
    return is_missed;
}

void Inventories::add_orders(const schemas::NodeReport& node, schemas::Heartbeat::Reply& reply, base::Time now) {
    const auto holdings = holdings_.find(node.store);
    if (outlive_orders(node.store, now) && holdings != holdings_.end()) holdings->second.boot = {};
    reply.send_inventory = holdings == holdings_.end() || is_outdated(holdings->second, node);
    if (reply.send_inventory || !catalog_.file().is_writable()) return;
    const Garbage garbage = std::exchange(holdings->second.garbage, {});
    reply.drop_segments.assign(garbage.segments.begin(), garbage.segments.end());
    reply.drop_records.assign(garbage.records.begin(), garbage.records.end());
    for (const FragmentId& fragment : garbage.fragments) {
        reply.drop_fragments.push_back({fragment.first, fragment.second});
        drop_orders_[node.store][fragment] = {now};
    }
}

void Inventories::ask_all_again() {
    for (auto& [store, holdings] : holdings_) holdings.boot = {};
}

void Inventories::collect(GarbageByStore garbage) {
    if (garbage.empty()) return;
    catalog_.after_commit([this, garbage = std::move(garbage)]() mutable { queue_deletions(std::move(garbage)); });
}

void Inventories::queue_deletions(GarbageByStore garbage) {
    for (auto& [store, files] : garbage) {
        const auto holdings = holdings_.find(store);
        if (holdings == holdings_.end()) continue;
        if (holdings->second.has_unknown()) keep_what_others_may_need(files);
        for (const base::CheckpointId& id : files.records) holdings->second.records.erase(id);
        holdings->second.garbage.segments.merge(files.segments);
        holdings->second.garbage.records.merge(files.records);
        holdings->second.garbage.fragments.merge(files.fragments);
    }
}

void Inventories::keep_what_others_may_need(Garbage& garbage) const {
    const auto is_older = [&](const auto& id) { return !catalog_.ids().is_recent(id.view()); };
    std::erase_if(garbage.segments, is_older);
    std::erase_if(garbage.records, is_older);
}

bool Inventories::has_garbage() const {
    return std::ranges::any_of(holdings_, [](const auto& holdings) { return holdings.second.garbage != Garbage{}; });
}

void Inventories::expect(const base::StoreId& store, const FragmentId& fragment) {
    expected_[store].insert(fragment);
    if (const auto holdings = holdings_.find(store); holdings != holdings_.end())
        holdings->second.garbage.fragments.erase(fragment);
}

const Inventories::Holdings* Inventories::find(const base::StoreId& store) const {
    const auto holdings = holdings_.find(store);
    const Node* holder = states_.holder_of(store);
    return holdings != holdings_.end() && holder != nullptr && holder->report.boot == holdings->second.boot
               ? &holdings->second
               : nullptr;
}

}  // namespace ckpt::cdrm
