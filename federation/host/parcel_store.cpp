#include "federation/host/parcel_store.h"

#include <algorithm>

#include "common/base/digest.h"
#include "common/base/job_names.h"
#include "federation/records/parcels.h"
#include "federation/records/signed_record.h"

namespace ckpt::federation {
namespace {

using base::Code;
using base::PublicKey;

base::ParcelName parcel_name(const schemas::LineageKey& key, const base::ParcelId& parcel) {
    return {key.home, key.lineage, parcel};
}

}  // namespace

ParcelStore::~ParcelStore() {
    for (const auto& entry : storing_) base::capture([&] { entry.second.caller.fail(interrupted()); });
}

bool ParcelStore::lets_guests_read(const PublicKey& home) const {
    const schemas::PeerRecord* peer = context_.ledger.peer(home);
    return peer != nullptr && allows(peer->granted, rights::share);
}

bool ParcelStore::is_guest(const PublicKey& key) {
    return !key.empty() && std::ranges::any_of(context_.ledger.deposits_for(key), [&](const Deposit& deposit) {
        return lets_guests_read(deposit.key.home);
    });
}

void ParcelStore::require_reader(const PublicKey& caller, const schemas::LineageKey& key) {
    if (caller == key.home || caller == context_.identity.keys.public_key) return;
    const std::optional<Deposit> deposit = context_.ledger.deposit(key);
    if (deposit && deposit->reader == caller && lets_guests_read(key.home)) return;
    base::fail(Code::denied, "only the cluster that stored it, and those that hold its record, may read that");
}

std::uint64_t ParcelStore::used_bytes(const PublicKey& peer) {
    std::uint64_t total = context_.site.parcel_bytes_of(peer);
    for (const Deposit& deposit : context_.ledger.deposits_from(peer)) total += charge_for(deposit.record_bytes);
    return total;
}

void ParcelStore::admit(const PublicKey& peer, std::uint64_t more_bytes) {
    const std::uint64_t under_way = storing_.contains(peer) ? storing_.at(peer).charge : 0;
    require_room(context_.ledger.peer(peer)->granted, used_bytes(peer) + under_way, more_bytes);
}

void ParcelStore::purge(const PublicKey& peer) {
    assembler_.erase(peer);
    context_.site.remove_parcels_of(peer);
}

void ParcelStore::on_tick() {
    const base::Time now = base::now();
    assembler_.expire(now);
    cache_.expire(now);
}

schemas::SurveyHoldings::Reply ParcelStore::survey(const PublicKey& peer, const schemas::SurveyHoldings& request) {
    context_.site.require_settled();
    schemas::SurveyHoldings::Reply reply{context_.ledger.peer(peer)->granted, used_bytes(peer)};
    std::map<base::LineageId, schemas::Holding> holdings;
    for (const auto& [name, readable] : context_.site.parcels_of(peer)) {
        holdings[name.lineage].parcels.push_back(name.parcel);
        if (!readable) holdings[name.lineage].unreadable.push_back(name.parcel);
    }

    std::map<base::LineageId, std::uint64_t> known;
    for (const schemas::Holding& holding : request.known) known[holding.lineage] = holding.revision;
    std::uint64_t record_bytes = 0;
    for (const Deposit& deposit : context_.ledger.deposits_from(peer)) {
        schemas::Holding& holding = holdings[deposit.key.lineage];
        holding.revision = deposit.revision;
        holding.has_record = !deposit.job.empty();
        if (!holding.has_record || deposit.revision <= known[deposit.key.lineage]) continue;
        if ((record_bytes += deposit.record_bytes) <= most_record_bytes)
            reply.records.push_back(context_.ledger.record(deposit.key));
    }
    for (auto& [lineage, holding] : holdings) {
        holding.lineage = lineage;
        reply.holdings.push_back(std::move(holding));
    }
    return reply;
}

void ParcelStore::write(const net::Incoming<schemas::WriteParcel>& in) {
    const PublicKey& peer = in.caller.key;
    const schemas::WriteParcel& request = in.request;
    if (storing_.contains(peer)) base::fail(Code::try_again, "it is still storing the last parcel");
    const std::uint64_t room = room_for_parcel(context_.ledger.peer(peer)->granted, request.size_bytes);
    if (request.offset == 0) admit(peer, room);
    const std::optional<base::SharedBytes> parcel = assembler_.add(peer, request, in.bulk.view, base::now());
    if (!parcel) return in.responder.reply({});
    if (request.offset != 0) admit(peer, room);  // A record may have taken the room since the first chunk.
    store(in, *parcel);
    // This comes last, because an entry for a write that failed to start would shut the peer out for good.
    storing_.emplace(peer, Write{charge_for(request.size_bytes), in.responder});
}

// A parcel is never replaced. One that is sent again is acknowledged if it is the same.
void ParcelStore::store(const net::Incoming<schemas::WriteParcel>& in, const base::SharedBytes& parcel) {
    const base::ParcelName stored = parcel_name({in.caller.key, in.request.lineage}, in.request.parcel);
    const bool exists = context_.site.has(stored);
    const auto work = [this, name = stored.text(), parcel, exists,
                       digest = in.request.digest](const CancelToken& cancel) {
        if (base::digest_of(parcel.view) != digest) base::fail(Code::damaged, "the parcel does not match its digest");
        if (!exists) {
            context_.nodes.write(name, parcel.view, cancel);
        } else if (!std::ranges::equal(context_.nodes.read(name, cancel).view, parcel.view)) {
            base::fail(Code::conflict, "another parcel has that id");
        }
        return schemas::WriteParcel::Reply{};
    };
    workers_.run(work, [this, peer = in.caller.key, responder = in.responder](const auto& result) {
        storing_.erase(peer);
        if (context_.ledger.peer(peer) == nullptr) purge(peer);
        responder.settle(result);
    });
}

void ParcelStore::deposit(const PublicKey& peer, const schemas::DepositRecord& request) {
    const schemas::LineageKey key{peer, request.lineage};
    if (const std::uint64_t room = room_for_record(request, context_.ledger.deposit(key)); room > 0) admit(peer, room);
    std::string job;
    if (!request.record.empty()) {
        const schemas::RemoteRecord record = open_record(request.record).record;
        if (record.lineage != request.lineage || record.revision != request.revision)
            base::fail(Code::invalid, "the record is not the one that the request names");
        job = record.job;
    }
    context_.ledger.store(key, request, job);
}

void ParcelStore::drop(const PublicKey& peer, const schemas::DropParcels& request) {
    const schemas::LineageKey key{peer, request.lineage};
    if (holds_.is_held(key, base::now())) return;
    context_.site.transaction([&] {
        for (const base::ParcelId& parcel : request.parcels) context_.site.remove(parcel_name(key, parcel));
        if (!request.everything) return;
        context_.site.remove_lineage(peer, request.lineage);
        context_.ledger.erase_deposit(key);
    });
}

void ParcelStore::read(const net::Incoming<schemas::ReadParcel>& in) {
    require_reader(in.caller.key, in.request.key);
    if (in.request.size_bytes > 8 * chunk_bytes) base::fail(Code::invalid, "ask for a parcel in smaller stretches");
    const base::ParcelName name = parcel_name(in.request.key, in.request.parcel);
    if (!context_.site.has(name)) base::fail(Code::not_found, "it does not have the parcel");
    cache_.read(name.text(),
                [request = in.request, responder = in.responder](const base::Result<base::SharedBytes>& parcel) {
                    if (!parcel.ok()) return responder.fail({Code::unavailable, "too few of its nodes can be read"});
                    const std::size_t size = parcel.value().view.size();
                    if (request.offset > size || request.size_bytes > size - request.offset)
                        return responder.fail({Code::invalid, "the parcel is not that long"});
                    responder.reply({}, parcel.value().slice(request.offset, request.size_bytes));
                });
}

schemas::FetchRecord::Reply ParcelStore::fetch_record(const PublicKey& caller, const schemas::LineageKey& key) {
    require_reader(caller, key);
    const std::optional<Deposit> deposit = context_.ledger.deposit(key);
    if (!deposit) base::fail(Code::not_found, "it does not have the record");
    return {context_.ledger.record(key), deposit->takeover};
}

void ParcelStore::hold(const PublicKey& caller, const schemas::HoldLineage& request) {
    require_reader(caller, request.key);
    if (context_.ledger.deposit(request.key)) holds_.on_request(request, base::now());
}

void ParcelStore::note_takeover(const PublicKey& caller, const schemas::NoteTakeover& request) {
    require_reader(caller, request.key);
    checked_cluster_name(request.takeover.cluster);
    context_.ledger.note(request.key, request.takeover);
}

}  // namespace ckpt::federation
