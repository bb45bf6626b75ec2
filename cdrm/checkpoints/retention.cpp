#include "cdrm/checkpoints/retention.h"

#include <algorithm>

namespace ckpt::cdrm {

using base::ObjectKind;

bool may_retire(const SurplusVersion& surplus, std::uint64_t newest_restorable) {
    return !surplus.pinned && (surplus.removed || surplus.version < newest_restorable);
}

std::uint64_t Retention::remove(const schemas::RemoveCheckpoints& request) {
    return removals_.once(request.request, [&] {
        require_removable(request.job, request.request);
        std::uint64_t removed = 0;
        catalog_.transaction([&] { removed = remove_versions(request.job, request.version); });
        retire(request.job);
        return removed;
    });
}

void Retention::require_removable(const std::string& job, const base::LeaseId& request) {
    base::check_job_name(job);
    nodes_.require_all_known(job);
    leases_.require_free(job, catalog_.job(job).attempt, request, clock_());
}

// Marking is a small write, which fits in the room that is held back on a full disk. The rows are erased later.
std::uint64_t Retention::remove_versions(const std::string& job, std::uint64_t version) {
    std::set<std::uint64_t> only_remote;
    if (catalog_.job(job).object.is_job()) only_remote = checkpoints_.remote().remove(job, version);
    std::erase_if(only_remote, [&](std::uint64_t remote) { return catalog_.newest(job, remote, remote).has_value(); });
    review(job);
    catalog_.publish(CheckpointsRemoved{job});
    return catalog_.mark_removed(job, version) + only_remote.size();
}

void Retention::remove_outputs_before(const std::string& job, std::uint64_t attempt) {
    for (const std::string& output : catalog_.children(ObjectKind::output, job)) {
        if (catalog_.job(output).object.parent_attempt < attempt) remove_versions(output, 0);
    }
}

void Retention::retire(const std::string& job) {
    if (!erase_surplus(job)) review(job);
}

// A sweep's removal can leave thousands of names at once. A tick takes a batch of them, so that the loop goes on.
bool Retention::on_tick() {
    constexpr unsigned most_per_tick = 1000;
    if (!checkpoints_.leases_are_known() || !catalog_.file().is_writable()) return false;
    if (!std::exchange(has_read_catalog_, true)) {
        for (const std::string& name : catalog_.find_unsettled(keep_)) review(name);
    }
    auto next = unsettled_.upper_bound(last_reviewed_);
    catalog_.transaction([&] {
        for (unsigned left = most_per_tick; left > 0 && next != unsettled_.end(); --left) {
            last_reviewed_ = *next;
            next = settle(*next) ? unsettled_.erase(next) : std::next(next);
        }
    });
    if (next == unsettled_.end()) last_reviewed_.clear();
    return !last_reviewed_.empty();
}

// Erases what may go of the object. Returns whether it is settled, so that it needs no look until the next review().
bool Retention::settle(const std::string& name) {
    const JobRow row = catalog_.job(name);
    if (row.object.is_job()) return erase_surplus(name);

    // An object without a parent may be about to get its use: a shipment is stored before its job is submitted, and a
    // recall before it is published under its job's name. So it is kept while it is on its way.
    const ObjectKind kind = row.object.kind;
    const bool is_on_its_way =
        leases_.has_writer(name, row.attempt) || (kind == ObjectKind::recall && checkpoints_.remote().is_recalling());
    const bool is_needed = !row.object.parent.empty() || catalog_.is_used_by_active_run(name);
    if (!is_on_its_way && !is_needed) catalog_.mark_removed(name, 0);
    if (!erase_surplus(name) || is_on_its_way) return false;
    catalog_.forget_if_empty(name);
    return true;
}

// Returns whether no surplus is left.
bool Retention::erase_surplus(const std::string& job) {
    if (!checkpoints_.leases_are_known()) return false;
    const std::vector<CheckpointRow> surplus = catalog_.surplus(job, keep_);
    if (surplus.empty()) return true;
    const std::uint64_t restorable = newest_restorable(job);
    const ManagedJob* managed = leases_.managed(job);
    std::vector<base::CheckpointId> retired;
    for (const CheckpointRow& row : surplus) {
        const schemas::CheckpointRecord& head = row.head;
        const bool pinned = leases_.is_pinned(head.id) ||
                            (managed != nullptr && head.version == managed->pinned_version) ||
                            checkpoints_.remote().pins(job, head.version);
        if (may_retire({head.version, pinned, row.removed}, restorable)) retired.push_back(head.id);
    }
    if (retired.empty()) return false;
    GarbageByStore garbage;
    catalog_.erase(retired, garbage);
    nodes_.inventories().collect(std::move(garbage));
    return retired.size() == surplus.size();
}

std::uint64_t Retention::newest_restorable(const std::string& job) {
    for (auto row = catalog_.newest(job, 1, no_limit); row; row = catalog_.newest(job, 1, row->head.version - 1)) {
        if (nodes_.health_of(catalog_.segments(row->head.id)).is_restorable()) return row->head.version;
    }
    return 0;
}

}  // namespace ckpt::cdrm
