#include "daemons/manager/federation_bridge.h"

#include "common/base/job_names.h"
#include "common/base/log.h"

namespace ckpt::daemons {

// A job that the EM has, and that waits for this very checkpoint, is no obstacle.
void SiteBridge::require_free(const std::string& job, const base::LeaseId& contender) {
    cdrm_.nodes.require_all_known(job);
    const cdrm::ManagedJob* managed = cdrm_.leases.managed(job);
    if (managed == nullptr || !managed->nodes.empty()) cdrm_.saves.require_free(job, contender);
}

std::uint64_t SiteBridge::first_version(const std::string& job) {
    const std::optional<schemas::JobRecord> record = jobs_.find(job);
    return record ? record->first_version : 0;
}

void SiteBridge::reserve_versions(const schemas::CheckpointRecord& newest) {
    cdrm_.catalog.reserve_versions(newest.save.job, newest.owner, newest.version);
}

std::optional<schemas::CheckpointRecord> SiteBridge::checkpoint(const std::string& job, std::uint64_t version) {
    const std::optional<cdrm::CheckpointRow> row = cdrm_.catalog.newest(job, version, version);
    if (!row) return std::nullopt;
    schemas::CheckpointRecord record = cdrm_.catalog.record(*row);
    record.segments.clear();
    return record;
}

std::optional<federation::LocalSegment> SiteBridge::segment(const base::SegmentId& id) {
    const std::optional<cdrm::StoredSegment> stored = cdrm_.catalog.committed_segment(id);
    if (!stored) return std::nullopt;
    federation::LocalSegment segment{stored->record};
    for (const base::StoreId& store : stored->record.stores) segment.locations.push_back(cdrm_.nodes.locate(store));
    segment.ticket = tickets_.issue({.holder = reader_, .segments = {id}});
    return segment;
}

void SiteBridge::publish(const std::string& staged_name, const schemas::CheckpointRecord& head) {
    // Whoever had the name last has no claim to what comes under it now.
    if (!cdrm_.catalog.holds(head.save.job) && !jobs_.find(head.save.job))
        cdrm_.catalog.set_owner(head.save.job, head.owner);
    cdrm_.saves.publish(staged_name, head);
}

std::vector<federation::StoredFile> SiteBridge::files(const std::string& prefix, bool with_health) {
    std::vector<federation::StoredFile> files;
    for (const cdrm::CheckpointRow& row : cdrm_.catalog.checkpoints_under(prefix)) {
        const bool readable =
            !with_health || cdrm_.nodes.health_of(cdrm_.catalog.segments(row.head.id)).is_restorable();
        files.push_back({row.head.save.job, row.size_bytes, readable});
    }
    return files;
}

void SiteBridge::remove_files(const std::vector<std::string>& prefixes) {
    cdrm_.catalog.mark_removed_under(prefixes);
}

void RemoteBridge::on_commit(const std::string& job, std::uint64_t version, const schemas::RemotePolicy& policy) {
    try {
        federation_.replicator.on_commit(job, version, policy);
        if (federation_.context.ledger.job(job) != nullptr) federation_.wake();
    } catch (...) {
        base::log_warning("{} will not go to other clusters: {}", base::describe_version(job, version),
                          base::current_error().what());
    }
}

bool RemoteBridge::pins(const std::string& job, std::uint64_t version) {
    return federation_.replicator.pins(job, version) || federation_.recalls.pins(job, version);
}

std::set<std::uint64_t> RemoteBridge::remove(const std::string& job, std::uint64_t version) {
    std::set<std::uint64_t> removed = federation_.replicator.remove(job, version);
    if (version == 0) removed.merge(federation_.recalls.dismiss(job));
    return removed;
}

cdrm::Recall RemoteBridge::recall(const std::string& job, std::uint64_t least, std::uint64_t most,
                                  std::uint64_t best_local) {
    const federation::Recalls::Progress progress = federation_.recalls.before_restore(job, least, most, best_local);
    return {progress.waiting, progress.is_retry, progress.warning};
}

}  // namespace ckpt::daemons
