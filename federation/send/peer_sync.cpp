#include "federation/send/peer_sync.h"

#include <algorithm>

#include "common/base/log.h"
#include "federation/records/home_job.h"
#include "federation/records/signed_record.h"

namespace ckpt::federation {
namespace {

using base::Code;
using schemas::HomeJob;
using schemas::PeerRecord;

// A former peer stays in the record for as long as it has a parcel there: it may still let readers in.
std::vector<schemas::ClusterCard> hosts_of(const HomeJob& job, const Ledger& ledger) {
    std::vector<schemas::ClusterCard> hosts;
    for (const auto& [key, peer] : ledger.peers()) {
        if (receipt_of(job, key) != nullptr) hosts.push_back(peer.card);
    }
    for (const schemas::ClusterCard& host : job.record.hosts) {
        if (std::ranges::count(hosts, host.key, &schemas::ClusterCard::key) == 0 && !parcels_at(job, host.key).empty())
            hosts.push_back(host);
    }
    std::ranges::sort(hosts, [](const auto& a, const auto& b) { return a.key < b.key; });
    return hosts;
}

}  // namespace

void PeerSync::advance() {
    std::erase_if(lines_, [&](const auto& line) { return context_.ledger.peer(line.first) == nullptr; });
    tidy_jobs();
    for (const auto& [key, peer] : context_.ledger.peers()) {
        if (!lines_[key].call) step(peer, lines_[key]);
    }
}

void PeerSync::tidy_jobs() {
    Ledger& ledger = context_.ledger;
    const auto is_former = [&](const schemas::Receipt& receipt) { return ledger.peer(receipt.peer) == nullptr; };
    std::vector<std::string> spent;
    for (const auto& [name, stored] : ledger.jobs()) {
        if (is_empty(stored) && stored.receipts.empty() && stored.origin.lineage.empty()) spent.push_back(name);
        std::vector<schemas::ClusterCard> hosts = is_empty(stored) ? stored.record.hosts : hosts_of(stored, ledger);
        if (hosts == stored.record.hosts && std::ranges::none_of(stored.receipts, is_former)) continue;
        HomeJob job = stored;
        std::erase_if(job.receipts, is_former);
        job.record.hosts = std::move(hosts);
        ++job.record.revision;
        ledger.store(job);
    }
    for (const std::string& name : spent) ledger.erase_job(name);
}

void PeerSync::step(const PeerRecord& peer, Line& line) {
    if (base::now() >= line.next_survey) return survey(peer, line);
    if (!context_.peer_status[peer.card.key].trouble.empty()) return;
    const bool with_record = allows(peer.granted, rights::resume);
    for (const auto& [name, job] : context_.ledger.jobs()) {
        const base::LineageId& lineage = job.record.lineage;
        if (line.set_aside.contains(lineage)) continue;
        const schemas::Receipt* receipt = receipt_of(job, peer.card.key);
        if (receipt == nullptr && (job.record.versions.empty() || !allows(peer.received, rights::store))) continue;
        const bool is_behind =
            receipt == nullptr || receipt->revision != job.record.revision || receipt->has_record != with_record;
        if (is_behind && !line.cramped.contains(lineage)) return deposit(peer, line, job, with_record);
        if (auto leftovers = line.leftovers.extract(lineage)) return drop(peer, line, {lineage, leftovers.mapped()});

        // An empty record stays until every host has it, so that one which was off can learn of it from the others.
        const auto is_current = [&job = job](const auto& other) { return other.revision == job.record.revision; };
        if (is_empty(job) && !replicator_.is_busy_with(name) && std::ranges::all_of(job.receipts, is_current)) {
            line.set_aside.insert(lineage);  // one try for each survey
            return drop(peer, line, {.lineage = lineage, .everything = true});
        }
    }
}

template <typename Request, typename Done>
void PeerSync::call(const PeerRecord& peer, Line& line, const Request& request, Done done) {
    const auto take = [this, &line, key = peer.card.key, done](const base::Result<net::Answer<Request>>& answer) {
        const base::Subscription ended = std::exchange(line.call, nullptr);
        if (context_.ledger.peer(key) == nullptr) return;
        if (!answer.ok() && answer.error().code() == Code::unreachable)
            context_.peer_status[key].note_trouble(answer.error().what());
        done(answer);
        on_news_();
    };
    line.call = context_.client.call(endpoint_of(peer.card), request, take);
}

void PeerSync::survey(const PeerRecord& peer, Line& line) {
    schemas::SurveyHoldings request;
    std::set<base::ParcelId> expected;  // one that arrives later may be missing from the answer without being lost
    for (const auto& [name, job] : context_.ledger.jobs()) {
        request.known.push_back({job.record.lineage, job.record.revision});
        expected.merge(parcels_at(job, peer.card.key));
    }
    line.next_survey = base::now() + context_.config.check_every;
    line.set_aside.clear();
    line.cramped.clear();
    call(peer, line, request, [this, &line, key = peer.card.key, expected](const auto& answer) {
        PeerStatus& status = context_.peer_status[key];
        if (!answer.ok() && answer.error().code() == Code::try_again) {
            line.next_survey = base::now() + std::chrono::milliseconds(500);
            return;
        }
        status.is_new = false;
        if (answer.ok()) return take_survey(key, expected, answer.value().reply);
        status.note_trouble(answer.error().code() == Code::denied ? "it no longer has this cluster as a peer"
                                                                  : answer.error().what());
    });
}

void PeerSync::take_survey(const base::PublicKey& key, const std::set<base::ParcelId>& expected,
                           const schemas::SurveyHoldings::Reply& reply) {
    Ledger& ledger = context_.ledger;
    if (PeerRecord peer = *ledger.peer(key); std::exchange(peer.received, reply.terms) != reply.terms)
        ledger.store(peer);
    for (const std::string& record : reply.records) take_back(record);

    PeerStatus status{.stored_bytes = reply.used_bytes};
    std::map<base::LineageId, const schemas::Holding*> holdings;
    std::set<base::ParcelId> lost = expected;
    for (const schemas::Holding& holding : reply.holdings) {
        holdings[holding.lineage] = &holding;
        for (const base::ParcelId& parcel : holding.parcels) lost.erase(parcel);
        for (const base::ParcelId& parcel : holding.unreadable)
            status.unreadable[parcel] = context_.peer_status[key].unreadable.emplace(parcel, base::now()).first->second;
    }
    if (!lost.empty()) base::log_warning("{} has lost {}", context_.name_of(key), base::counted(lost.size(), "parcel"));
    status.refusal = context_.peer_status[key].refusal;
    context_.peer_status[key] = std::move(status);

    auto& leftovers = lines_[key].leftovers;
    leftovers.clear();
    for (const auto& [name, stored] : ledger.jobs()) {
        HomeJob job = stored;
        forget_parcels(job, lost);
        if (const schemas::Holding* holding = holdings[job.record.lineage]) {
            // A record newer than ours that was not taken back may name parcels that ours does not.
            if (holding->revision > job.record.revision) lines_[key].set_aside.insert(job.record.lineage);
            set_receipt(job, {key, holding->revision, holding->has_record});
            const std::set<base::ParcelId> named = parcels_at(job, key);
            for (const base::ParcelId& parcel : holding->parcels) {
                if (!named.contains(parcel) && !replicator_.is_on_its_way(parcel))
                    leftovers[job.record.lineage].push_back(parcel);
            }
        } else if (is_empty(job) && !replicator_.is_busy_with(name)) {
            std::erase_if(job.receipts, [&](const schemas::Receipt& receipt) { return receipt.peer == key; });
        } else if (receipt_of(job, key) != nullptr) {
            set_receipt(job, {key});
        }
        if (job != stored) ledger.store(job);
    }
}

// After this manager has lost its data folder, or has been given an older copy of it.
void PeerSync::take_back(const std::string& signed_record) {
    const auto opened = base::capture([&] { return open_record(signed_record); });
    if (!opened.ok() || opened.value().signer != signer_of(context_.identity.keys.secret_key)) return;
    const schemas::RemoteRecord& offered = opened.value().record;
    const HomeJob* known = context_.ledger.job(offered.job);
    if (known == nullptr) {
        if (offered.versions.empty() || context_.ledger.job(offered.lineage) != nullptr) return;
        // It must not pass for other work that has been saved under the name meanwhile, nor undo a removal.
        const std::uint64_t last = context_.site.last_version(offered.job);
        if (last != 0 && (last < newest_version(offered) || !context_.site.checkpoint(offered.job, last))) return;
    } else if (known->record.lineage != offered.lineage || known->record.revision >= offered.revision) {
        return;
    }
    HomeJob job = known != nullptr ? *known : HomeJob();
    job.record = offered;
    job.sent.clear();
    if (!offered.versions.empty()) context_.site.reserve_versions(offered.versions.back().checkpoint);
    context_.ledger.store(job);
    base::log_info("got the record of job {} back from a peer", base::quote(offered.job));
}

void PeerSync::deposit(const PeerRecord& peer, Line& line, const HomeJob& job, bool with_record) {
    const schemas::Receipt receipt{peer.card.key, job.record.revision, with_record};
    schemas::DepositRecord request{job.record.lineage, job.record.revision,
                                   net::KeyPair::from_secret(job.record.reader_secret).public_key};
    if (with_record) request.record = sign_record(job.record, context_.identity.keys.secret_key);
    call(peer, line, request, [this, &line, receipt, lineage = job.record.lineage](const auto& answer) {
        context_.peer_status[receipt.peer].refusal = answer.ok() ? "" : base::printable(answer.error().what());
        if (!answer.ok()) (answer.error().code() == Code::no_space ? line.cramped : line.set_aside).insert(lineage);
        if (!answer.ok() || context_.ledger.job(lineage) == nullptr) return;
        HomeJob updated = *context_.ledger.job(lineage);
        set_receipt(updated, receipt);
        context_.ledger.store(updated);
        line.next_survey = std::min(line.next_survey, base::now() + std::chrono::seconds(1));  // for the leftovers
    });
}

void PeerSync::drop(const PeerRecord& peer, Line& line, const schemas::DropParcels& request) {
    call(peer, line, request, [](const auto&) {});
}

}  // namespace ckpt::federation
