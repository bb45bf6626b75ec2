// How a job's remote checkpoints come and go at its home. It does no I/O.
#pragma once

#include <optional>
#include <set>

#include "federation/records/placement.h"

namespace ckpt::federation {

// Returns a job with a lineage and a reader key of its own.
schemas::HomeJob new_home_job(const std::string& name);

// Decodes and checks a record from another cluster. Throws Code::damaged, or Code::failed for a format that is too new.
schemas::RemoteRecord parse_record(const std::string& bytes);

// Returns 0 for a record without versions.
std::uint64_t newest_version(const schemas::RemoteRecord& record);
std::set<base::SegmentId> segment_ids(const schemas::CheckpointRecord& checkpoint);
std::vector<const schemas::RemoteSegment*> segments_of(const schemas::RemoteRecord& record,
                                                       const schemas::RemoteVersion& version);
// Returns how many clusters the version's weakest segment can lose.
int can_lose(const schemas::RemoteRecord& record, const schemas::RemoteVersion& version, const PresenceOf& presence);
// Returns the peers that have acknowledged a record with this version in it.
std::vector<base::PublicKey> record_holders(const schemas::HomeJob& job, const schemas::RemoteVersion& version);
// Returns null for a peer that holds nothing of the job.
const schemas::Receipt* receipt_of(const schemas::HomeJob& job, const base::PublicKey& peer);
void set_receipt(schemas::HomeJob& job, const schemas::Receipt& receipt);
std::set<base::ParcelId> parcels_at(const schemas::HomeJob& job, const base::PublicKey& host);

// Returns the next segment of the checkpoint that is not remote yet, or is out of reach there.
std::optional<base::SegmentId> next_to_send(const schemas::HomeJob& job, const schemas::CheckpointRecord& checkpoint,
                                            const PresenceOf& presence);
// Returns null unless the segment is in the record, or has been sent.
const schemas::RemoteSegment* find_segment(const schemas::HomeJob& job, const base::SegmentId& id);

// Those of the following that change the record give it a new revision.

void put_segment(schemas::HomeJob& job, const schemas::RemoteSegment& segment);
// Enters the version in the record. Call it once all of its segments have been sent.
void add_version(schemas::HomeJob& job, const schemas::CheckpointRecord& checkpoint);
void forget_parcels(schemas::HomeJob& job, const std::set<base::ParcelId>& lost);
// Version 0 stands for all. Returns the versions that were stored.
std::set<std::uint64_t> remove_versions(schemas::HomeJob& job, std::uint64_t version);

// The newest `keep` stay. An older one goes only while a newer one can be restored without this cluster, and can lose
// as many clusters as the older, or at least one.
std::vector<std::uint64_t> versions_to_retire(const schemas::HomeJob& job, unsigned keep, const PresenceOf& presence);

// Says whether the job has no version that is stored or on its way.
bool is_empty(const schemas::HomeJob& job);

}  // namespace ckpt::federation
