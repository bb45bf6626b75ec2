#include "federation/site/site.h"

#include "cdrm/cdrm.h"

namespace ckpt::federation {

void Site::transaction(const std::function<void()>& work) {
    cdrm_.catalog.transaction(work);
}

bool Site::is_writable() const {
    return cdrm_.catalog.file().is_writable();
}

void Site::require_settled() {
    cdrm_.catalog.database().require_writable();
    cdrm_.nodes.require_inventories();
}

// A job that the EM has, and that waits for this very checkpoint, is no obstacle.
void Site::require_free(const std::string& job, const base::LeaseId& contender) {
    cdrm_.nodes.require_all_known(job);
    const cdrm::ManagedJob* managed = cdrm_.leases.managed(job);
    if (managed == nullptr || !managed->nodes.empty()) cdrm_.saves.require_free(job, contender);
}

std::uint64_t Site::last_version(const std::string& job) {
    return cdrm_.catalog.job(job).last_version;
}

std::uint64_t Site::first_version(const std::string& job) {
    return cdrm_.catalog.first_version(job);
}

void Site::reserve_versions(const schemas::CheckpointRecord& newest) {
    cdrm_.catalog.reserve_versions(newest.save.job, newest.owner, newest.version);
}

std::optional<schemas::CheckpointRecord> Site::checkpoint(const std::string& job, std::uint64_t version) {
    const std::optional<cdrm::CheckpointRow> row = cdrm_.catalog.newest(job, version, version);
    if (!row) return std::nullopt;
    schemas::CheckpointRecord record = cdrm_.catalog.record(*row);
    record.segments.clear();
    return record;
}

std::optional<LocalSegment> Site::segment(const base::SegmentId& id) {
    const std::optional<cdrm::StoredSegment> stored = cdrm_.catalog.committed_segment(id);
    if (!stored) return std::nullopt;
    LocalSegment segment{stored->record};
    for (const base::StoreId& store : stored->record.stores) segment.locations.push_back(cdrm_.nodes.locate(store));
    segment.ticket = tickets_.issue({.holder = reader_, .segments = {id}});
    return segment;
}

void Site::publish(const std::string& staged_name, const schemas::CheckpointRecord& head) {
    cdrm_.saves.publish(staged_name, head);
}

std::vector<HeldParcel> Site::parcels_of(const base::PublicKey& home) {
    std::vector<HeldParcel> parcels;
    for (const cdrm::CheckpointRow& row : cdrm_.catalog.parcels_of(home)) {
        parcels.push_back({base::ParcelName::parse(row.head.save.job).value(),
                           cdrm_.nodes.health_of(cdrm_.catalog.segments(row.head.id)).is_restorable()});
    }
    return parcels;
}

std::uint64_t Site::parcel_bytes_of(const base::PublicKey& home) {
    return cdrm_.catalog.parcel_bytes_of(home);
}

bool Site::has(const base::ParcelName& parcel) {
    return cdrm_.catalog.newest(parcel.text(), 1, cdrm::no_limit).has_value();
}

void Site::remove(const base::ParcelName& parcel) {
    cdrm_.retention.remove_versions(parcel.text(), 0);
}

void Site::remove_lineage(const base::PublicKey& home, const base::LineageId& lineage) {
    transaction([&] {
        for (const std::string& name : cdrm_.catalog.children(base::ObjectKind::parcel, lineage_name(home, lineage)))
            cdrm_.retention.remove_versions(name, 0);
    });
}

void Site::remove_parcels_of(const base::PublicKey& home) {
    transaction([&] {
        for (const cdrm::CheckpointRow& row : cdrm_.catalog.parcels_of(home))
            cdrm_.retention.remove_versions(row.head.save.job, 0);
    });
}

}  // namespace ckpt::federation
