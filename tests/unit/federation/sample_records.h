// Remote segments and versions that exist on paper only.
#pragma once

#include "common/segment/layout.h"
#include "federation/records/home_job.h"

namespace ckpt::federation {

inline std::vector<base::PublicKey> make_hosts(std::size_t count) {
    std::vector<base::PublicKey> hosts(count);
    for (base::PublicKey& host : hosts) host = base::PublicKey::random();
    return hosts;
}

inline Presence all_present(const schemas::Parcel&) {
    return Presence::present;
}

inline PresenceOf all_but(const base::PublicKey& host, Presence presence) {
    return [=](const schemas::Parcel& parcel) { return parcel.host == host ? presence : Presence::present; };
}

inline void place(schemas::RemoteSegment& segment, std::span<const base::PublicKey> hosts,
                  const PresenceOf& presence = all_present) {
    for (schemas::Parcel parcel : plan_parcels(segment, hosts, presence)) {
        parcel.id = base::ParcelId::random();
        add_parcel(segment, parcel);
    }
}

inline schemas::RemoteSegment spread_over(std::span<const base::PublicKey> hosts, const char* scheme = "ida:16+16",
                                          std::uint64_t size_bytes = 1000) {
    const coding::Scheme code = coding::parse_scheme(scheme);
    schemas::RemoteSegment segment{base::SegmentId::random(), segment::shape_for(code, size_bytes)};
    segment.fragment_digests.resize(code.fragments());
    place(segment, hosts);
    return segment;
}

inline schemas::CheckpointRecord checkpoint_of(std::uint64_t version, const std::vector<base::SegmentId>& segments) {
    return {.version = version, .ranks = 1, .parts = {{.segments = segments}}};
}

// Of one new segment, and acknowledged by all of the hosts.
inline void send_version(schemas::HomeJob& job, std::uint64_t version, std::span<const base::PublicKey> hosts) {
    job.sending = version;
    const schemas::RemoteSegment segment = spread_over(hosts);
    put_segment(job, segment);
    add_version(job, checkpoint_of(version, {segment.id}));
    for (const base::PublicKey& host : hosts) set_receipt(job, {host, job.record.revision, true});
}

}  // namespace ckpt::federation
