#include "federation/service.h"

#include "federation/records/home_job.h"
#include "federation/records/signed_record.h"
#include "federation/send/summaries.h"

namespace ckpt::federation {
namespace {

using namespace schemas;
using net::Caller;

// Routes a request whose reply is empty to a method void(const base::PublicKey& caller, const Request&).
template <typename Request, typename Object, typename Method>
void acknowledge(net::Server& server, const net::Server::Roles& roles, Object& object, Method method) {
    server.answer<Request>(roles, [&object, method](const Caller& caller, const Request& request) {
        (object.*method)(caller.key, request);
        return typename Request::Reply{};
    });
}

void serve_admins(net::Server& server, Peering& peering) {
    server.answer<InvitePeer>({Role::admin},
                              [&peering](const Caller&, const InvitePeer& request) { return peering.invite(request); });
    server.accept<AddPeer>({Role::admin}, [&peering](const net::Incoming<AddPeer>& in) { peering.add(in); });
    server.answer<ChangePeer>({Role::admin}, [&peering](const Caller&, const ChangePeer& request) {
        return ChangePeer::Reply{peering.change(request)};
    });
    server.answer<RemovePeer>({Role::admin}, [&peering](const Caller&, const RemovePeer& request) {
        return RemovePeer::Reply{peering.remove(request)};
    });
}

void serve_users(net::Server& server, Federation& federation, net::JobGuard& guard) {
    const net::Server::Roles users = {Role::admin, Role::user};
    server.answer<ListPeers>(
        users, [&federation](const Caller&, const ListPeers&) { return ListPeers::Reply{federation.peering.list()}; });
    server.answer<RequirePeers>({Role::admin, Role::user, Role::rank},
                                [&federation](const Caller&, const RequirePeers&) {
                                    federation.peering.require_peers();
                                    return RequirePeers::Reply{};
                                });
    server.answer<ListRemote>(users, [&](const Caller& caller, const ListRemote& request) {
        if (!request.job.empty()) guard.require(caller.member, request.job, net::JobGuard::Use::read);
        ListRemote::Reply reply{summarise(federation.context, federation.replicator, request.job)};
        std::erase_if(reply.checkpoints, [&](const auto& row) { return !guard.may_read(caller.member, row.job); });
        return reply;
    });
    server.answer<RecallJob>(users, [&](const Caller& caller, const RecallJob& request) {
        guard.require(caller.member, request.job, net::JobGuard::Use::recall);
        const auto home = request.home.empty() ? base::PublicKey() : federation.peering.named(request.home).card.key;
        return federation.recalls.on_request(request, home);
    });
}

void serve_peers(net::Server& server, Federation& federation) {
    ParcelStore& parcels = federation.parcels;
    acknowledge<ClaimInvitation>(server, {Role::invitee}, federation.peering, &Peering::claim);
    server.answer<AcceptInvitation>({Role::invitee, Role::peer},
                                    [&federation](const Caller& caller, const AcceptInvitation& request) {
                                        return federation.peering.accept(caller.key, request);
                                    });
    server.answer<SurveyHoldings>({Role::peer}, [&federation](const Caller& caller, const SurveyHoldings& request) {
        // A request from a troubled peer shows that it is back, so it is surveyed now rather than at its next turn.
        if (!federation.context.peer_status.of(caller.key).trouble.empty())
            federation.peer_sync.survey_soon(caller.key);
        return federation.parcels.survey(caller.key, request);
    });
    server.accept<WriteParcel>({Role::peer}, [&parcels](const net::Incoming<WriteParcel>& in) { parcels.write(in); });
    acknowledge<DepositRecord>(server, {Role::peer}, parcels, &ParcelStore::deposit);
    acknowledge<DropParcels>(server, {Role::peer}, parcels, &ParcelStore::drop);
    server.answer<ProbeHome>({Role::peer}, [&federation](const Caller& caller, const ProbeHome& request) {
        const Ledger& ledger = federation.context.ledger;
        const HomeJob* job = ledger.job(request.lineage);
        const bool may_see = job != nullptr && receipt_of(*job, caller.key) != nullptr &&
                             allows(ledger.peer(caller.key)->granted, rights::resume);
        return ProbeHome::Reply{may_see ? sign_record(job->record, federation.context.identity.keys.secret_key) : ""};
    });
}

// The admin among them is this manager, which reads what its own cluster holds in the same way as the rest.
void serve_readers(net::Server& server, ParcelStore& parcels) {
    const net::Server::Roles readers = {Role::peer, Role::guest, Role::admin};
    server.accept<ReadParcel>(readers, [&parcels](const net::Incoming<ReadParcel>& in) { parcels.read(in); });
    acknowledge<HoldLineage>(server, readers, parcels, &ParcelStore::hold);
    server.answer<FetchRecord>({Role::peer, Role::guest}, [&parcels](const Caller& caller, const FetchRecord& request) {
        return parcels.fetch_record(caller.key, request.key);
    });
    acknowledge<NoteTakeover>(server, {Role::guest}, parcels, &ParcelStore::note_takeover);
}

}  // namespace

Service::Service(net::Server& server, Federation& federation, net::JobGuard& guard)
    : timer_(federation.context.loop.every(std::chrono::seconds(1), [&federation] { federation.on_tick(); })) {
    serve_admins(server, federation.peering);
    serve_users(server, federation, guard);
    serve_peers(server, federation);
    serve_readers(server, federation.parcels);
    federation.wake();
}

}  // namespace ckpt::federation
