#include "federation/records/home_job.h"

#include <algorithm>
#include <map>

#include "common/base/job_names.h"
#include "common/net/auth/keys.h"
#include "common/segment/layout.h"
#include "federation/records/peer_access.h"

namespace ckpt::federation {
namespace {

using base::Code;
using schemas::HomeJob;
using schemas::RemoteRecord;
using schemas::RemoteSegment;
using schemas::RemoteVersion;

void require(bool condition, const char* what) {
    if (!condition) base::fail(Code::damaged, "a remote checkpoint's record {}", what);
}

void check(const RemoteSegment& segment) {
    const unsigned fragments = segment::Layout(segment.shape).scheme().fragments();
    require(segment.fragment_digests.size() == fragments, "lacks the digest of a fragment");
    for (const schemas::Parcel& parcel : segment.parcels) {
        for (const std::uint16_t fragment : parcel.fragments)
            require(fragment < fragments, "names a fragment that its code does not have");
    }
}

void drop_unused_segments(RemoteRecord& record) {
    std::set<base::SegmentId> used;
    for (const RemoteVersion& version : record.versions) used.merge(segment_ids(version.checkpoint));
    std::erase_if(record.segments, [&](const RemoteSegment& segment) { return !used.contains(segment.id); });
}

}  // namespace

HomeJob new_home_job(const std::string& name) {
    HomeJob job;
    job.record = {.format = schemas::format_version,
                  .lineage = base::LineageId::random(),
                  .revision = 1,
                  .job = name,
                  .reader_secret = net::KeyPair::generate().secret_key};
    return job;
}

RemoteRecord parse_record(const std::string& bytes) {
    auto record = schemas::decode<RemoteRecord>(base::bytes_of(bytes));
    if (record.format > schemas::format_version) {
        base::fail(Code::failed, "the record has format {}, and this release reads up to {}; upgrade gridckpt",
                   record.format, schemas::format_version);
    }
    base::check_users_job_name(record.job);
    for (const schemas::ClusterCard& host : record.hosts) checked_cluster_name(host.name);
    std::ranges::for_each(record.segments, check);
    std::uint64_t last = 0;
    for (const RemoteVersion& version : record.versions) {
        const schemas::CheckpointRecord& checkpoint = version.checkpoint;
        require(checkpoint.version > last && checkpoint.version < INT64_MAX / 2, "misnumbers its versions");
        require(checkpoint.ranks > 0 && checkpoint.parts.size() == checkpoint.ranks, "lacks a rank's part");
        const std::size_t segments = segment_ids(checkpoint).size();
        require(segments > 0 && segments_of(record, version).size() == segments, "lacks a segment");
        last = checkpoint.version;
    }
    return record;
}

std::uint64_t newest_version(const RemoteRecord& record) {
    return record.versions.empty() ? 0 : record.versions.back().checkpoint.version;
}

std::set<base::SegmentId> segment_ids(const schemas::CheckpointRecord& checkpoint) {
    std::set<base::SegmentId> ids;
    for (const schemas::PartRecord& part : checkpoint.parts) ids.insert(part.segments.begin(), part.segments.end());
    return ids;
}

std::vector<const RemoteSegment*> segments_of(const RemoteRecord& record, const RemoteVersion& version) {
    std::set<base::SegmentId> ids = segment_ids(version.checkpoint);
    std::vector<const RemoteSegment*> segments;
    for (const RemoteSegment& segment : record.segments) {
        if (ids.erase(segment.id) > 0) segments.push_back(&segment);
    }
    return segments;
}

int can_lose(const RemoteRecord& record, const RemoteVersion& version, const PresenceOf& presence) {
    int least = coding::max_fragments;
    for (const RemoteSegment* segment : segments_of(record, version))
        least = std::min(least, can_lose(*segment, presence));
    return least;
}

std::vector<base::PublicKey> record_holders(const HomeJob& job, const RemoteVersion& version) {
    std::vector<base::PublicKey> holders;
    for (const schemas::Receipt& receipt : job.receipts) {
        if (receipt.has_record && receipt.revision >= version.revision) holders.push_back(receipt.peer);
    }
    return holders;
}

const schemas::Receipt* receipt_of(const HomeJob& job, const base::PublicKey& peer) {
    const auto found = std::ranges::find(job.receipts, peer, &schemas::Receipt::peer);
    return found != job.receipts.end() ? &*found : nullptr;
}

void set_receipt(HomeJob& job, const schemas::Receipt& receipt) {
    const auto found = std::ranges::find(job.receipts, receipt.peer, &schemas::Receipt::peer);
    (found != job.receipts.end() ? *found : job.receipts.emplace_back()) = receipt;
}

std::set<base::ParcelId> parcels_at(const HomeJob& job, const base::PublicKey& host) {
    std::set<base::ParcelId> ids;
    for (const auto* segments : {&job.record.segments, &job.sent}) {
        for (const RemoteSegment& segment : *segments) {
            for (const schemas::Parcel& parcel : segment.parcels) {
                if (parcel.host == host) ids.insert(parcel.id);
            }
        }
    }
    return ids;
}

std::optional<base::SegmentId> next_to_send(const HomeJob& job, const schemas::CheckpointRecord& checkpoint,
                                            const PresenceOf& presence) {
    std::set<base::SegmentId> ids = segment_ids(checkpoint);
    for (const auto* segments : {&job.record.segments, &job.sent}) {
        for (const RemoteSegment& segment : *segments) {
            if (ids.contains(segment.id) && can_lose(segment, presence) >= 0) ids.erase(segment.id);
        }
    }
    return ids.empty() ? std::nullopt : std::optional(*ids.begin());
}

const RemoteSegment* find_segment(const HomeJob& job, const base::SegmentId& id) {
    for (const auto* segments : {&job.record.segments, &job.sent}) {
        const auto found = std::ranges::find(*segments, id, &RemoteSegment::id);
        if (found != segments->end()) return &*found;
    }
    return nullptr;
}

void put_segment(HomeJob& job, const RemoteSegment& segment) {
    const auto published = std::ranges::find(job.record.segments, segment.id, &RemoteSegment::id);
    if (published != job.record.segments.end()) {
        job.record.revision += *published != segment ? 1 : 0;
        *published = segment;
    } else if (job.sending != 0) {
        const auto sent = std::ranges::find(job.sent, segment.id, &RemoteSegment::id);
        (sent != job.sent.end() ? *sent : job.sent.emplace_back()) = segment;
    }
}

void add_version(HomeJob& job, const schemas::CheckpointRecord& checkpoint) {
    RemoteRecord& record = job.record;
    record.segments.insert(record.segments.end(), job.sent.begin(), job.sent.end());
    job.sent.clear();
    job.sending = 0;
    // A catalog that was lost and rebuilt may give a number out twice. The version that was saved later then stands.
    std::erase_if(record.versions,
                  [&](const RemoteVersion& other) { return other.checkpoint.version >= checkpoint.version; });
    record.versions.push_back({checkpoint, ++record.revision});
    drop_unused_segments(record);
}

void forget_parcels(HomeJob& job, const std::set<base::ParcelId>& lost) {
    const auto is_lost = [&](const schemas::Parcel& parcel) { return lost.contains(parcel.id); };
    std::size_t published = 0;
    for (RemoteSegment& segment : job.record.segments) published += std::erase_if(segment.parcels, is_lost);
    for (RemoteSegment& segment : job.sent) std::erase_if(segment.parcels, is_lost);
    job.record.revision += published > 0 ? 1 : 0;
}

std::set<std::uint64_t> remove_versions(HomeJob& job, std::uint64_t version) {
    const auto matches = [&](std::uint64_t number) { return version == 0 || number == version; };
    if (matches(job.due)) job.due = 0;
    if (matches(job.sending)) job.sending = 0;
    if (job.sending == 0 && job.due == 0) job.sent.clear();
    std::set<std::uint64_t> removed;
    std::erase_if(job.record.versions, [&](const RemoteVersion& stored) {
        return matches(stored.checkpoint.version) && removed.insert(stored.checkpoint.version).second;
    });
    drop_unused_segments(job.record);
    job.record.revision += removed.empty() ? 0 : 1;
    return removed;
}

std::vector<std::uint64_t> versions_to_retire(const HomeJob& job, unsigned keep, const PresenceOf& presence) {
    std::vector<std::uint64_t> retired;
    if (job.record.versions.size() <= keep) return retired;
    int best_newer = -1;
    unsigned newer = 0;
    for (auto version = job.record.versions.rbegin(); version != job.record.versions.rend(); ++version, ++newer) {
        const int holders = static_cast<int>(record_holders(job, *version).size());
        const int margin = std::min(can_lose(job.record, *version, presence), holders - 1);
        if (newer >= keep && best_newer >= std::clamp(margin, 0, 1)) retired.push_back(version->checkpoint.version);
        best_newer = std::max(best_newer, margin);
    }
    return retired;
}

bool is_empty(const HomeJob& job) {
    return job.record.versions.empty() && job.sending == 0 && job.due == 0;
}

}  // namespace ckpt::federation
