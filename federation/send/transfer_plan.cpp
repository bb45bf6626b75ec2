#include "federation/send/transfer_plan.h"

#include <algorithm>

#include "common/segment/layout.h"
#include "federation/records/home_job.h"

namespace ckpt::federation {
namespace {

using schemas::HomeJob;

// A version that is making progress is finished however many fall due meanwhile, or a slow link would never finish any.
// Only a version that is stuck gives way to a newer one.
std::optional<base::SegmentId> next_new_segment(HomeJob& job, const LocalCopies& local, const PeerView& peers,
                                                bool is_stuck, TransferPlan& plan) {
    while (job.sending != 0 || job.due != 0) {
        std::optional<schemas::CheckpointRecord> checkpoint;
        if (job.sending != 0) checkpoint = local.checkpoint(job.sending);
        const auto next = checkpoint ? next_to_send(job, *checkpoint, peers) : std::nullopt;
        if (checkpoint && !next) {
            add_version(job, *checkpoint);
            plan.completed_version = checkpoint->version;
            return std::nullopt;
        }
        if (next && (job.due == 0 || !is_stuck)) return next;
        job.sending = std::exchange(job.due, 0);
        // Segments that the two versions do not share would take up the quota that the newer one needs.
        checkpoint = local.checkpoint(job.sending);
        const std::set<base::SegmentId> needed = checkpoint ? segment_ids(*checkpoint) : std::set<base::SegmentId>();
        std::erase_if(job.sent, [&](const schemas::RemoteSegment& sent) { return !needed.contains(sent.id); });
    }
    return std::nullopt;
}

// Picks the segment with the least margin among those that can be read and whose new fragments fit somewhere. Without
// the second condition, a full quota would have a segment read again and again for nothing.
std::optional<base::SegmentId> next_repair(const HomeJob& job, const LocalCopies& local, const PeerView& peers,
                                           TransferPlan& plan) {
    const std::vector<base::PublicKey> hosts = peers.usable();
    const PresenceOf presence = peers;
    std::optional<base::SegmentId> weakest;
    int least_margin = coding::max_fragments;
    for (const schemas::RemoteSegment& segment : job.record.segments) {
        const auto fits = [&](const schemas::Parcel& parcel) {
            const std::uint64_t size_bytes = parcel.fragments.size() * segment::Layout(segment.shape).fragment_bytes();
            return peers.statuses.of(parcel.host).stored_bytes + size_bytes <=
                   peers.records.at(parcel.host).received.quota_bytes;
        };
        if (std::ranges::none_of(plan_parcels(segment, hosts, presence), fits)) continue;
        const int margin = can_lose(segment, presence);
        if (margin >= least_margin) continue;
        if (margin < 0 && !local.segment(segment.id)) {
            plan.lacks_source = true;
            continue;
        }
        weakest = segment.id;
        least_margin = margin;
    }
    return weakest;
}

// Every target gets a receipt first, so that it is cleaned up even if the transfer is never heard of again.
Transfer prepare_transfer(HomeJob& job, const base::SegmentId& id, const LocalCopies& local, const PeerView& peers) {
    Transfer transfer;
    transfer.local = local.segment(id);
    if (const schemas::RemoteSegment* known = find_segment(job, id)) {
        transfer.segment = *known;
    } else {
        transfer.segment.id = id;
        transfer.segment.shape =
            segment::shape_for(coding::parse_scheme(job.scheme), transfer.local.value().record.shape.size_bytes);
    }
    // A segment that cannot be read from the peers as it is has no time to wait for its absent hosts.
    const bool is_urgent = can_lose(transfer.segment, peers) < 0;
    for (const schemas::Parcel& parcel : transfer.segment.parcels) {
        const Presence presence = peers(parcel);
        if (presence == Presence::gone || (is_urgent && presence == Presence::awaited)) transfer.gone.insert(parcel.id);
    }
    for (const base::PublicKey& key : peers.usable()) {
        transfer.targets.push_back(peers.records.at(key).card);
        if (receipt_of(job, key) == nullptr) set_receipt(job, {key});
    }
    // The first targets get a fragment more when the count does not divide evenly, so each segment starts elsewhere.
    if (!transfer.targets.empty()) {
        const auto first = std::to_integer<std::size_t>(id.bytes.back()) % transfer.targets.size();
        std::rotate(transfer.targets.begin(), transfer.targets.begin() + static_cast<std::ptrdiff_t>(first),
                    transfer.targets.end());
    }
    transfer.record.lineage = job.record.lineage;
    transfer.record.reader_secret = job.record.reader_secret;
    for (const auto& [key, peer] : peers.records) transfer.record.hosts.push_back(peer.card);
    return transfer;
}

}  // namespace

TransferPlan plan_transfer(HomeJob& job, const LocalCopies& local, const PeerView& peers, unsigned keep,
                           bool is_stuck) {
    TransferPlan plan;
    std::optional<base::SegmentId> segment = next_new_segment(job, local, peers, is_stuck, plan);
    // The version being sent counts on the segments that it shares with older ones, so none is retired before it ends.
    if (!segment) {
        for (const std::uint64_t version : versions_to_retire(job, keep, peers)) remove_versions(job, version);
        segment = next_repair(job, local, peers, plan);
    }
    if (segment) plan.transfer = prepare_transfer(job, *segment, local, peers);
    return plan;
}

void TransferQueue::add(const std::string& job, base::Time due) {
    const auto failure = failures_.find(job);
    due_.add(job, failure != failures_.end() ? std::max(due, failure->second.retry_at) : due);
}

void TransferQueue::on_failure(const std::string& job, const std::string& reason, base::Time now) {
    failures_[job] = {reason, now + retry_delay_};
    due_.move(job, now + retry_delay_);
}

std::string TransferQueue::failure_of(const std::string& job) const {
    const auto failure = failures_.find(job);
    return failure != failures_.end() ? failure->second.reason : "";
}

}  // namespace ckpt::federation
