#include "federation/host/parcel_store.h"

#include <algorithm>

#include "common/base/digest.h"
#include "common/base/job_names.h"
#include "common/base/units.h"
#include "federation/records/parcels.h"
#include "federation/records/signed_record.h"

namespace ckpt::federation {
namespace {

using namespace std::chrono_literals;
using base::Code;
using base::PublicKey;

constexpr base::Duration hold_time = 60s;
constexpr base::Duration time_to_renew_holds = 5s;  // after a start
constexpr std::size_t most_holds = 256;             // of one lineage
constexpr std::size_t most_record_bytes = 32 * base::MiB;

// Each thing costs this cluster rows and files whatever its size, so a quota must also bound their number.
std::uint64_t charge_for(std::uint64_t size_bytes) {
    return std::max(size_bytes, 16 * base::KiB);
}

// Parcels leave it free, since a job whose record is refused cannot be found here by its name.
std::uint64_t room_for_records(const schemas::Terms& terms) {
    return std::min(terms.quota_bytes / 128, 64 * base::MiB);
}

std::string prefix_of(const PublicKey& peer) {
    return fmt::format("{}{}/", base::parcel_prefix, peer.hex());
}

std::string prefix_of(const schemas::LineageKey& key) {
    return fmt::format("{}{}/", prefix_of(key.home), key.lineage.hex());
}

std::string name_of(const schemas::LineageKey& key, const base::ParcelId& parcel) {
    return prefix_of(key) + parcel.hex();
}

}  // namespace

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
    std::uint64_t total = 0;
    for (const StoredFile& file : context_.site.files(prefix_of(peer), false)) total += charge_for(file.size_bytes);
    for (const Deposit& deposit : context_.ledger.deposits_from(peer)) total += charge_for(deposit.record_bytes);
    return total;
}

void ParcelStore::require_room(const PublicKey& peer, std::uint64_t more_bytes) {
    const schemas::Terms& terms = context_.ledger.peer(peer)->granted;
    if (!allows(terms, rights::store)) base::fail(Code::denied, "it does not allow this cluster to store");
    const std::uint64_t used = used_bytes(peer) + (storing_.contains(peer) ? storing_[peer] : 0);
    if (used + more_bytes <= terms.quota_bytes) return;
    base::fail(Code::no_space,
               "its quota of {} for this cluster is used up; its admin can raise it with `ckpt peer set`",
               base::format_size(terms.quota_bytes));
}

void ParcelStore::purge(const PublicKey& peer) {
    assembler_.erase(peer);
    context_.site.remove_files({prefix_of(peer)});
}

void ParcelStore::on_tick() {
    const base::Time now = base::now();
    assembler_.expire(now);
    cache_.expire(now);
    for (auto& [lineage, holds] : holds_) std::erase_if(holds, [&](const auto& hold) { return hold.second < now; });
    std::erase_if(holds_, [](const auto& lineage) { return lineage.second.empty(); });
}

schemas::SurveyHoldings::Reply ParcelStore::survey(const PublicKey& peer, const schemas::SurveyHoldings& request) {
    context_.site.require_settled();
    schemas::SurveyHoldings::Reply reply{context_.ledger.peer(peer)->granted, used_bytes(peer)};
    std::map<base::LineageId, schemas::Holding> holdings;
    const std::string prefix = prefix_of(peer);
    for (const StoredFile& file : context_.site.files(prefix, true)) {
        const std::string_view ids = std::string_view(file.name).substr(prefix.size());
        const std::size_t slash = ids.find('/');
        base::LineageId lineage;
        base::ParcelId parcel;
        if (!base::from_hex(ids.substr(0, slash), lineage.bytes) ||
            !base::from_hex(ids.substr(slash + 1), parcel.bytes))
            continue;
        holdings[lineage].parcels.push_back(parcel);
        if (!file.readable) holdings[lineage].unreadable.push_back(parcel);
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
    const std::uint64_t charge = charge_for(std::min<std::uint64_t>(request.size_bytes, max_parcel_bytes));
    const std::uint64_t spare = room_for_records(context_.ledger.peer(peer)->granted);
    if (request.offset == 0) require_room(peer, charge + spare);
    const std::optional<base::SharedBytes> parcel = assembler_.add(peer, request, in.bulk.view, base::now());
    if (!parcel) return in.responder.reply({});
    if (request.offset != 0) require_room(peer, charge + spare);  // a record may have come meanwhile
    store(in, *parcel);
    storing_[peer] = charge;  // only now, or a failure to start would shut the peer out for good
}

// A parcel is never replaced. One that is sent again is acknowledged if it is the same.
void ParcelStore::store(const net::Incoming<schemas::WriteParcel>& in, const base::SharedBytes& parcel) {
    const std::string name = name_of({in.caller.key, in.request.lineage}, in.request.parcel);
    const bool exists = !context_.site.files(name, false).empty();
    const auto work = [this, name, parcel, exists, digest = in.request.digest](const CancelToken& cancel) {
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

// One that does not grow is taken even over the quota, or a peer that is over it could never free anything.
void ParcelStore::deposit(const PublicKey& peer, const schemas::DepositRecord& request) {
    const schemas::LineageKey key{peer, request.lineage};
    if (request.record.size() > most_record_bytes) base::fail(Code::invalid, "the record is too large");
    const std::optional<Deposit> old = context_.ledger.deposit(key);
    if (old && old->revision > request.revision) base::fail(Code::conflict, "it has a newer record of the job");
    const std::uint64_t old_charge = old ? charge_for(old->record_bytes) : 0;
    if (const std::uint64_t charge = charge_for(request.record.size()); charge > old_charge)
        require_room(peer, charge - old_charge);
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
    if (holds_.contains(prefix_of(key)) || base::now() - started_ < time_to_renew_holds) return;
    std::vector<std::string> names;
    names.reserve(request.parcels.size());
    for (const base::ParcelId& parcel : request.parcels) names.push_back(name_of(key, parcel));
    context_.site.remove_files(request.everything ? std::vector{prefix_of(key)} : names);
    if (request.everything) context_.ledger.erase_deposit(key);
}

void ParcelStore::read(const net::Incoming<schemas::ReadParcel>& in) {
    require_reader(in.caller.key, in.request.key);
    if (in.request.size_bytes > 8 * chunk_bytes) base::fail(Code::invalid, "ask for a parcel in smaller stretches");
    const std::string name = name_of(in.request.key, in.request.parcel);
    if (context_.site.files(name, false).empty()) base::fail(Code::not_found, "it does not have the parcel");
    cache_.read(name, [request = in.request, responder = in.responder](const base::Result<base::SharedBytes>& parcel) {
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
    if (!context_.ledger.deposit(request.key)) return;
    auto& holds = holds_[prefix_of(request.key)];
    if (holds.size() >= most_holds) holds.erase(holds.begin());
    holds[request.lease] = base::now() + hold_time;
    if (request.last) holds.erase(request.lease);
    if (holds.empty()) holds_.erase(prefix_of(request.key));
}

void ParcelStore::note_takeover(const PublicKey& caller, const schemas::NoteTakeover& request) {
    require_reader(caller, request.key);
    checked_cluster_name(request.takeover.cluster);
    context_.ledger.note(request.key, request.takeover);
}

}  // namespace ckpt::federation
