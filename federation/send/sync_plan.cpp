#include "federation/send/sync_plan.h"

#include <algorithm>

#include "federation/records/home_job.h"
#include "federation/records/peer_access.h"

namespace ckpt::federation {

SyncPlan::Step SyncPlan::next(const schemas::PeerRecord& peer, bool is_troubled, const Jobs& jobs,
                              const ActiveTransfer& active, base::Time now) {
    if (now >= next_survey_) {
        next_survey_ = now + survey_every_;
        skipped_.clear();
        over_quota_.clear();
        leftovers_.clear();
        // The peer sends back every record that the request does not list, so it must list them all.
        schemas::SurveyHoldings survey;
        for (const auto& [name, job] : jobs) {
            survey.known.push_back({job.record.lineage, job.record.revision});
            review(name);
        }
        return survey;
    }
    for (; !is_troubled && !pending_.empty(); pending_.erase(pending_.begin())) {
        const auto job = jobs.find(*pending_.begin());
        if (job == jobs.end()) continue;
        if (Step step = next_for(peer, job->second, active); !std::holds_alternative<std::monostate>(step)) return step;
    }
    return {};
}

SyncPlan::Step SyncPlan::next_for(const schemas::PeerRecord& peer, const schemas::HomeJob& job,
                                  const ActiveTransfer& active) {
    const base::LineageId& lineage = job.record.lineage;
    if (skipped_.contains(lineage)) return {};
    const schemas::Receipt* receipt = receipt_of(job, peer.card.key);
    if (receipt == nullptr && (job.record.versions.empty() || !allows(peer.received, rights::store))) return {};
    const bool with_record = allows(peer.granted, rights::resume);
    const bool is_behind =
        receipt == nullptr || receipt->revision != job.record.revision || receipt->has_record != with_record;
    if (is_behind && !over_quota_.contains(lineage)) return SendRecord{&job, with_record};
    if (auto leftovers = leftovers_.extract(lineage)) return schemas::DropParcels{lineage, leftovers.mapped()};

    // An empty record stays until every host has it, so that one which was off can learn of it from the others.
    const auto is_current = [&](const schemas::Receipt& other) { return other.revision == job.record.revision; };
    if (!is_empty(job) || active.job == job.record.job || !std::ranges::all_of(job.receipts, is_current)) return {};
    skipped_.insert(lineage);  // The peer ignores the order while the job is being read. The next survey will tell.
    return schemas::DropParcels{.lineage = lineage, .everything = true};
}

void SyncPlan::on_refusal(const base::LineageId& lineage, base::Code code) {
    std::set<base::LineageId>& refused = code == base::Code::no_space ? over_quota_ : skipped_;
    refused.insert(lineage);
}

void SyncPlan::on_holding(const base::PublicKey& peer, schemas::HomeJob& job, const schemas::Holding* holding,
                          const ActiveTransfer& active) {
    if (holding != nullptr) {
        // A record that is newer than ours, and was not taken back, may name parcels that ours does not. Leave them be.
        if (holding->revision > job.record.revision) skipped_.insert(job.record.lineage);
        set_receipt(job, {peer, holding->revision, holding->has_record});
        const std::set<base::ParcelId> named = parcels_at(job, peer);
        for (const base::ParcelId& parcel : holding->parcels) {
            if (!named.contains(parcel) && !active.carries(parcel)) leftovers_[job.record.lineage].push_back(parcel);
        }
    } else if (is_empty(job) && active.job != job.record.job) {
        std::erase_if(job.receipts, [&](const schemas::Receipt& receipt) { return receipt.peer == peer; });
    } else if (receipt_of(job, peer) != nullptr) {
        set_receipt(job, {peer});
    }
}

std::optional<schemas::HomeJob> with_current_hosts(const schemas::HomeJob& job, const PeerView& peers) {
    std::vector<schemas::ClusterCard> hosts;
    for (const auto& [key, peer] : peers.records) {
        if (receipt_of(job, key) != nullptr) hosts.push_back(peer.card);
    }
    // A former peer stays in the record for as long as it has a parcel, because it may still let readers in.
    for (const schemas::ClusterCard& host : job.record.hosts) {
        if (std::ranges::count(hosts, host.key, &schemas::ClusterCard::key) == 0 && !parcels_at(job, host.key).empty())
            hosts.push_back(host);
    }
    std::ranges::sort(hosts, [](const auto& a, const auto& b) { return a.key < b.key; });
    if (is_empty(job)) hosts = job.record.hosts;
    const auto is_former = [&](const schemas::Receipt& receipt) { return !peers.records.contains(receipt.peer); };
    if (hosts == job.record.hosts && std::ranges::none_of(job.receipts, is_former)) return std::nullopt;
    schemas::HomeJob updated = job;
    std::erase_if(updated.receipts, is_former);
    updated.record.hosts = std::move(hosts);
    ++updated.record.revision;
    return updated;
}

}  // namespace ckpt::federation
