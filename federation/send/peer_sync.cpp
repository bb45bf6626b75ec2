#include "federation/send/peer_sync.h"

#include "common/base/log.h"
#include "federation/records/home_job.h"
#include "federation/records/signed_record.h"

namespace ckpt::federation {
namespace {

using base::Code;
using schemas::HomeJob;
using schemas::PeerRecord;

}  // namespace

PeerSync::Link& PeerSync::link_to(const base::PublicKey& peer) {
    return links_.try_emplace(peer, Link{SyncPlan(context_.config.check_every)}).first->second;
}

void PeerSync::review(const std::string& job) {
    changed_jobs_.insert(job);
    for (auto& [peer, link] : links_) link.plan.review(job);
}

void PeerSync::advance() {
    std::erase_if(links_, [&](const auto& link) { return context_.ledger.peer(link.first) == nullptr; });
    update_hosts();
    for (const auto& [key, peer] : context_.ledger.peers()) {
        Link& link = link_to(key);
        if (link.call) continue;
        const bool is_troubled = !context_.peer_status.of(key).trouble.empty();
        const SyncPlan::Step step = link.plan.next(peer, is_troubled, context_.ledger.jobs(), active_, base::now());
        if (const auto* request = std::get_if<schemas::SurveyHoldings>(&step)) survey(peer, link, *request);
        if (const auto* send = std::get_if<SyncPlan::SendRecord>(&step))
            deposit(peer, link, *send->job, send->with_record);
        if (const auto* drop = std::get_if<schemas::DropParcels>(&step)) call(peer, link, *drop, [](const auto&) {});
    }
}

// A record must name its hosts before it is sent. A job of which nothing is left anywhere is forgotten.
void PeerSync::update_hosts() {
    while (!changed_jobs_.empty()) {
        const std::string name = *changed_jobs_.begin();
        if (const HomeJob* job = context_.ledger.job(name)) {
            if (const auto updated = with_current_hosts(*job, context_.peers())) context_.ledger.store(*updated);
            if (is_empty(*job) && job->receipts.empty() && job->origin.lineage.empty()) context_.ledger.erase_job(name);
        }
        changed_jobs_.erase(name);
    }
}

template <typename Request, typename Done>
void PeerSync::call(const PeerRecord& peer, Link& link, const Request& request, Done done) {
    const auto take = [this, &link, key = peer.card.key, done](const base::Result<net::Answer<Request>>& answer) {
        const base::Subscription ended = std::exchange(link.call, nullptr);
        if (context_.ledger.peer(key) == nullptr) return;
        if (!answer.ok() && answer.error().code() == Code::unreachable)
            context_.peer_status.on_trouble(key, answer.error().what(), base::now());
        done(answer);
        on_news_();
    };
    link.call = context_.client.call(endpoint_of(peer.card), request, take);
}

void PeerSync::survey(const PeerRecord& peer, Link& link, const schemas::SurveyHoldings& request) {
    // A parcel that arrives after this moment may be missing from the answer without being lost.
    std::set<base::ParcelId> expected;
    for (const auto& [name, job] : context_.ledger.jobs()) expected.merge(parcels_at(job, peer.card.key));
    call(peer, link, request, [this, &link, key = peer.card.key, expected](const auto& answer) {
        if (answer.ok()) return apply_survey(key, expected, answer.value().reply);
        if (answer.error().code() == Code::try_again)
            return link.plan.survey_by(base::now() + std::chrono::milliseconds(500));
        context_.peer_status.on_survey(key, answer.error(), base::now());
    });
}

void PeerSync::apply_survey(const base::PublicKey& key, std::set<base::ParcelId> expected,
                            const schemas::SurveyHoldings::Reply& reply) {
    Ledger& ledger = context_.ledger;
    context_.peer_status.on_survey(key, reply, base::now());
    if (PeerRecord peer = *ledger.peer(key); std::exchange(peer.received, reply.terms) != reply.terms) {
        ledger.store(peer);
        context_.peer_status.on_peering_change();
    }
    for (const std::string& record : reply.records) take_back(record);

    std::map<base::LineageId, const schemas::Holding*> holdings;
    std::set<base::ParcelId> lost = std::move(expected);
    for (const schemas::Holding& holding : reply.holdings) {
        holdings[holding.lineage] = &holding;
        for (const base::ParcelId& parcel : holding.parcels) lost.erase(parcel);
    }
    if (!lost.empty()) base::log_warning("{} has lost {}", context_.name_of(key), base::counted(lost.size(), "parcel"));
    for (const auto& [name, stored] : ledger.jobs()) {
        HomeJob job = stored;
        forget_parcels(job, lost);
        link_to(key).plan.on_holding(key, job, holdings[job.record.lineage], active_);
        ledger.store(job);
    }
}

// A peer has a newer record than ours when this manager has lost its data folder, or has been given an older copy of
// it. Adopts that record if this manager signed it.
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
    context_.site.transaction([&] {
        if (!offered.versions.empty()) context_.site.reserve_versions(offered.versions.back().checkpoint);
        context_.ledger.store(job);
    });
    base::log_info("got the record of job {} back from a peer", base::quote(offered.job));
}

void PeerSync::deposit(const PeerRecord& peer, Link& link, const HomeJob& job, bool with_record) {
    const schemas::Receipt receipt{peer.card.key, job.record.revision, with_record};
    schemas::DepositRecord request{job.record.lineage, job.record.revision,
                                   net::KeyPair::from_secret(job.record.reader_secret).public_key};
    if (with_record) request.record = sign_record(job.record, context_.identity.keys.secret_key);
    call(peer, link, request, [this, &link, receipt, lineage = job.record.lineage](const auto& answer) {
        context_.peer_status.on_deposit(receipt.peer, answer.ok() ? "" : base::printable(answer.error().what()));
        if (!answer.ok()) return link.plan.on_refusal(lineage, answer.error().code());
        if (context_.ledger.job(lineage) == nullptr) return;
        HomeJob updated = *context_.ledger.job(lineage);
        set_receipt(updated, receipt);
        context_.ledger.store(updated);
        // The new record may have left parcels unnamed, and only a survey finds them.
        link.plan.survey_by(base::now() + std::chrono::seconds(1));
    });
}

}  // namespace ckpt::federation
