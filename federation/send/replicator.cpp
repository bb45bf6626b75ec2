#include "federation/send/replicator.h"

#include <algorithm>

#include "common/base/job_names.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/segment/layout.h"
#include "federation/records/home_job.h"

namespace ckpt::federation {
namespace {

using schemas::HomeJob;

constexpr const char* default_scheme = "ida:16+16";

std::string explain_lack_of_peers(Context& context) {
    std::vector<std::string> reasons;
    for (const auto& [key, peer] : context.ledger.peers()) {
        const std::string& trouble = context.peer_status[key].trouble;
        reasons.push_back(peer.card.name + ": " + (trouble.empty() ? "it does not allow store" : trouble));
    }
    return reasons.empty() ? "this cluster has no peers" : base::join(reasons, "; ");
}

}  // namespace

void Replicator::store(const HomeJob& job) {
    const HomeJob* stored = context_.ledger.job(job.record.job);
    if (stored != nullptr && *stored == job) return;
    context_.ledger.store(job);
    on_change_();
}

void Replicator::on_commit(const std::string& name, std::uint64_t version, const schemas::RemotePolicy& policy) {
    if (policy.every == 0 || version % policy.every != 0 || name.starts_with(base::internal_prefix)) return;
    const HomeJob* known = context_.ledger.job(name);
    HomeJob job = known != nullptr ? *known : new_home_job(name);
    if (known == nullptr) job.record.first_version = context_.site.first_version(name);
    job.scheme = to_string(coding::parse_scheme(policy.scheme.empty() ? default_scheme : policy.scheme));
    job.due = version;
    if (job.sending == 0) setbacks_.erase(name);  // it was a repair's
    store(job);
}

bool Replicator::pins(const std::string& name, std::uint64_t version) const {
    const HomeJob* job = context_.ledger.job(name);
    return job != nullptr && (job->sending == version || job->due == version);
}

std::set<std::uint64_t> Replicator::remove(const std::string& name, std::uint64_t version) {
    if (context_.ledger.job(name) == nullptr) return {};
    HomeJob job = *context_.ledger.job(name);
    std::set<std::uint64_t> removed = remove_versions(job, version);
    store(job);
    if (version == 0) setbacks_.erase(name);
    return removed;
}

void Replicator::note_end(const std::string& name) {
    const HomeJob* known = context_.ledger.job(name);
    if (known == nullptr) return;
    const std::uint64_t first_version = context_.site.first_version(name);
    if (first_version <= known->record.first_version) return;
    HomeJob job = *known;
    job.record.first_version = first_version;
    ++job.record.revision;
    store(job);
}

std::string Replicator::trouble_of(const std::string& job) const {
    const auto setback = setbacks_.find(job);
    return setback != setbacks_.end() ? setback->second.reason : "";
}

void Replicator::set_back(const std::string& job, const std::string& reason) {
    if (trouble_of(job) != reason) base::log_warning("remote checkpoints of job {}: {}", base::quote(job), reason);
    setbacks_[job] = {reason, base::now() + context_.config.check_every};
}

void Replicator::advance() {
    std::vector<std::string> names;
    for (const auto& [name, job] : context_.ledger.jobs()) names.push_back(name);
    std::rotate(names.begin(), std::ranges::upper_bound(names, last_served_), names.end());
    for (const std::string& name : names) {
        if (!transfer_.empty()) return;
        try {
            if (tend(name)) last_served_ = name;
        } catch (const base::Error& error) {
            if (error.code() != base::Code::try_again) set_back(name, error.what());
        }
    }
}

// Returns whether it has started a transfer.
bool Replicator::tend(const std::string& name) {
    const auto setback = setbacks_.find(name);
    if (setback != setbacks_.end() && base::now() < setback->second.retry_at) return false;
    context_.site.require_settled();
    HomeJob job = *context_.ledger.job(name);
    std::optional<base::SegmentId> segment = next_new_segment(job);
    if (!segment) {  // not before, since the version being sent counts on the segments that it shares with these
        for (const std::uint64_t version : versions_to_retire(job, context_.config.keep, context_.presence()))
            remove_versions(job, version);
        segment = next_repair(job);
    }
    const std::optional<Transfer> transfer = segment ? std::optional(prepare(job, *segment)) : std::nullopt;
    store(job);
    if (!transfer) {
        setbacks_.erase(name);
        return false;
    }
    if (transfer->targets.empty()) throw base::Error(base::Code::unavailable, explain_lack_of_peers(context_));

    transfer_ = transfer->id;
    workers_.run([this, transfer](
                     const CancelToken& cancel) { return transfer->run(context_.identity, context_.nodes, cancel); },
                 [this, name, transfer](const base::Result<Transfer::Outcome>& outcome) {
                     transfer_ = {};
                     finish(name, *transfer, outcome);
                     advance();
                 });
    return true;
}

// A version that is moving is finished, however many fall due meanwhile, or a slow link would never finish any.
// One that is stuck gives way.
std::optional<base::SegmentId> Replicator::next_new_segment(HomeJob& job) {
    const std::string& name = job.record.job;
    while (job.sending != 0 || job.due != 0) {
        std::optional<schemas::CheckpointRecord> checkpoint;
        if (job.sending != 0) checkpoint = context_.site.checkpoint(name, job.sending);
        const auto next = checkpoint ? next_to_send(job, *checkpoint, context_.presence()) : std::nullopt;
        if (checkpoint && !next) {
            add_version(job, *checkpoint);
            base::log_info("sent {} to other clusters", base::describe_version(name, checkpoint->version));
            return std::nullopt;
        }
        if (next && (job.due == 0 || !setbacks_.contains(name))) return next;
        job.sending = std::exchange(job.due, 0);
        // What the two versions do not share would take up the quota that the newer one needs.
        checkpoint = context_.site.checkpoint(name, job.sending);
        const std::set<base::SegmentId> needed = checkpoint ? segment_ids(*checkpoint) : std::set<base::SegmentId>();
        std::erase_if(job.sent, [&](const schemas::RemoteSegment& sent) { return !needed.contains(sent.id); });
    }
    return std::nullopt;
}

// The segment with the least margin, of those for which something can be done.
std::optional<base::SegmentId> Replicator::next_repair(const HomeJob& job) {
    const std::vector<base::PublicKey> hosts = context_.usable_peers();
    const PresenceOf presence = context_.presence();
    std::optional<base::SegmentId> weakest;
    int least_margin = coding::max_fragments;
    for (const schemas::RemoteSegment& segment : job.record.segments) {
        // Or a full quota would have the segment read again and again, for nothing.
        const auto fits = [&](const schemas::Parcel& parcel) {
            const std::uint64_t size_bytes = parcel.fragments.size() * segment::Layout(segment.shape).fragment_bytes();
            return context_.peer_status[parcel.host].stored_bytes + size_bytes <=
                   context_.ledger.peer(parcel.host)->received.quota_bytes;
        };
        if (std::ranges::none_of(plan_parcels(segment, hosts, presence), fits)) continue;
        const int margin = can_lose(segment, presence);
        if (margin >= least_margin || (margin < 0 && !context_.site.segment(segment.id))) continue;
        weakest = segment.id;
        least_margin = margin;
    }
    return weakest;
}

// Every target gets a receipt first, so that it is cleaned up even if the transfer is never heard of again.
Transfer Replicator::prepare(HomeJob& job, const base::SegmentId& id) {
    Transfer transfer;
    transfer.local = context_.site.segment(id);
    if (const schemas::RemoteSegment* known = find_segment(job, id)) {
        transfer.segment = *known;
    } else {
        transfer.segment.id = id;
        transfer.segment.shape =
            segment::shape_for(coding::parse_scheme(job.scheme), transfer.local.value().record.shape.size_bytes);
    }
    // One that cannot be read as it is has no time to wait for its hosts.
    const bool is_urgent = can_lose(transfer.segment, context_.presence()) < 0;
    for (const schemas::Parcel& parcel : transfer.segment.parcels) {
        const Presence presence = context_.presence_of(parcel);
        if (presence == Presence::gone || (is_urgent && presence == Presence::awaited)) transfer.gone.insert(parcel.id);
    }
    for (const base::PublicKey& key : context_.usable_peers()) {
        transfer.targets.push_back(context_.ledger.peer(key)->card);
        if (receipt_of(job, key) == nullptr) set_receipt(job, {key});
    }
    // So that no host is always the one with a fragment more.
    if (!transfer.targets.empty()) {
        const auto first = std::to_integer<std::size_t>(id.bytes.back()) % transfer.targets.size();
        std::rotate(transfer.targets.begin(), transfer.targets.begin() + static_cast<std::ptrdiff_t>(first),
                    transfer.targets.end());
    }
    transfer.record.lineage = job.record.lineage;
    transfer.record.reader_secret = job.record.reader_secret;
    for (const auto& [key, peer] : context_.ledger.peers()) transfer.record.hosts.push_back(peer.card);
    return transfer;
}

void Replicator::finish(const std::string& name, const Transfer& transfer,
                        const base::Result<Transfer::Outcome>& outcome) {
    if (context_.ledger.job(transfer.record.lineage) == nullptr) return;
    if (!outcome.ok()) return set_back(name, fmt::format("cannot read a segment: {}", outcome.error().what()));
    HomeJob job = *context_.ledger.job(name);
    put_segment(job, outcome.value().segment);
    store(job);

    std::vector<std::string> reasons;
    for (const auto& [peer, error] : outcome.value().failures) {
        reasons.push_back(fmt::format("{}: {}", context_.name_of(peer), base::printable(error.what())));
        if (error.code() == base::Code::unreachable) context_.peer_status[peer].note_trouble(error.what());
    }
    if (outcome.value().segment.parcels != transfer.segment.parcels) {
        setbacks_.erase(name);
        if (!reasons.empty())
            base::log_warning("a segment of job {} went to fewer peers: {}", base::quote(name),
                              base::join(reasons, "; "));
    } else {
        set_back(name, reasons.empty() ? "no peer can take more fragments" : base::join(reasons, "; "));
    }
}

}  // namespace ckpt::federation
