#include "federation/send/summaries.h"

#include <algorithm>

#include "common/segment/layout.h"
#include "federation/records/home_job.h"
#include "federation/records/signed_record.h"

namespace ckpt::federation {
namespace {

using schemas::RemoteState;
using schemas::RemoteSummary;

RemoteSummary outline(const schemas::RemoteRecord& record, const schemas::CheckpointRecord& checkpoint,
                      const std::string& home) {
    RemoteSummary summary{.job = record.job,
                          .version = checkpoint.version,
                          .home = home,
                          .created_unix_ms = checkpoint.created_unix_ms,
                          .finished = checkpoint.version < record.first_version};
    for (const schemas::PartRecord& part : checkpoint.parts) summary.size_bytes += part.size_bytes;
    return summary;
}

RemoteSummary summarise_version(const schemas::RemoteRecord& record, const schemas::RemoteVersion& version,
                                const std::string& home, const PresenceOf& presence) {
    RemoteSummary summary = outline(record, version.checkpoint, home);
    std::set<std::string> clusters;
    std::set<std::string> missing;
    for (const schemas::RemoteSegment* segment : segments_of(record, version)) {
        summary.scheme = to_string(segment::to_scheme(segment->shape.code));
        for (const schemas::Parcel& parcel : segment->parcels) {
            const auto host = std::ranges::find(record.hosts, parcel.host, &schemas::ClusterCard::key);
            if (host == record.hosts.end()) continue;
            clusters.insert(host->name);
            if (presence(parcel) != Presence::present) missing.insert(host->name);
        }
    }
    summary.clusters = {clusters.begin(), clusters.end()};
    summary.missing_clusters = {missing.begin(), missing.end()};
    summary.can_lose = can_lose(record, version, presence);
    return summary;
}

// Without its home, a version is also lost with the last cluster that has its record.
void allow_for_record(Context& context, const schemas::HomeJob& job, const schemas::RemoteVersion& version,
                      RemoteSummary& summary) {
    const std::vector<base::PublicKey> holders = record_holders(job, version);
    const auto answers = [&](const base::PublicKey& peer) { return context.peer_status.of(peer).trouble.empty(); };
    summary.can_lose = std::min<int>(summary.can_lose, static_cast<int>(std::ranges::count_if(holders, answers)) - 1);
    for (const auto& [key, peer] : context.ledger.peers()) {
        const std::string& refusal = context.peer_status.of(key).refusal;
        if (!refusal.empty() && std::ranges::count(holders, key) == 0)
            summary.reason = fmt::format("{} has refused its record: {}", peer.card.name, refusal);
    }
    if (!holders.empty()) return;
    summary.state = RemoteState::pending;
    for (const auto& [key, peer] : context.ledger.peers()) {
        const PeerStatus& status = context.peer_status.of(key);
        const std::string trouble = !allows(peer.granted, rights::resume) ? "it is not allowed to resume"
                                    : status.trouble.empty()              ? status.refusal
                                                                          : status.trouble;
        if (trouble.empty()) return summary.reason.clear();
        summary.reason = fmt::format("no peer has its record ({}: {})", peer.card.name, trouble);
    }
    summary.state = RemoteState::overdue;
}

void summarise_own(Context& context, const schemas::HomeJob& job, const std::string& trouble,
                   std::vector<RemoteSummary>& summaries) {
    for (const schemas::RemoteVersion& version : job.record.versions) {
        summaries.push_back(summarise_version(job.record, version, context.config.name, context.peers()));
        if (job.sending == 0 && job.due == 0 && !trouble.empty()) summaries.back().reason = "repair: " + trouble;
        allow_for_record(context, job, version, summaries.back());
    }
    for (const std::uint64_t version : {job.sending, job.due}) {
        const auto checkpoint = context.site.checkpoint(job.record.job, version);
        if (!checkpoint) continue;
        RemoteSummary& summary = summaries.emplace_back(outline(job.record, *checkpoint, context.config.name));
        summary.state = trouble.empty() ? RemoteState::pending : RemoteState::overdue;
        summary.scheme = job.scheme;
        summary.reason = trouble;
    }
}

}  // namespace

std::vector<RemoteSummary> summarise(Context& context, const Replicator& replicator, const std::string& job) {
    std::vector<RemoteSummary> summaries;
    if (job.empty()) {
        for (const auto& [name, own] : context.ledger.jobs())
            summarise_own(context, own, replicator.trouble_of(name), summaries);
    } else if (const schemas::HomeJob* own = context.ledger.job(job)) {
        summarise_own(context, *own, replicator.trouble_of(job), summaries);
    }
    for (const Deposit& deposit : context.ledger.deposits_of(job)) {
        if (deposit.dismissed) continue;
        const schemas::RemoteRecord record = open_record(context.ledger.record(deposit.key)).record;
        for (const schemas::RemoteVersion& version : record.versions) {
            RemoteSummary& summary = summaries.emplace_back(summarise_version(
                record, version, context.name_of(deposit.key.home), [](const auto&) { return Presence::present; }));
            summary.state = RemoteState::held;
            if (deposit.takeover.newest_version >= newest_version(record))
                summary.reason = "the job has gone on in " + deposit.takeover.cluster;
        }
    }
    return summaries;
}

}  // namespace ckpt::federation
