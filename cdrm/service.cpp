#include "cdrm/service.h"

#include "common/base/version.h"
#include "schemas/tickets.h"

namespace ckpt::cdrm {
namespace {

using namespace std::chrono_literals;
using namespace schemas;
using net::Caller;

void serve_nodes(net::Server& server, Nodes& nodes, const Service::Identify& identify) {
    server.answer<Heartbeat>({Role::node}, [&nodes](const Caller& caller, const Heartbeat& request) {
        return nodes.on_heartbeat(caller.member.name, request.node);
    });
    server.answer<ReportInventory>({Role::node}, [&nodes](const Caller& caller, const ReportInventory& request) {
        nodes.on_inventory(caller.member.name, request);
        return ReportInventory::Reply{};
    });
    server.answer<LookUpKey>({Role::node}, [identify](const Caller&, const LookUpKey& request) {
        return LookUpKey::Reply{identify(request.key)};
    });
}

void serve_upkeep(net::Server& server, Cdrm& cdrm) {
    server.answer<Greet>({Role::admin, Role::user, Role::node}, [](const Caller& caller, const Greet&) {
        return Greet::Reply{base::version(), caller.member};
    });
    server.answer<ListNodes>({Role::admin, Role::user}, [&cdrm](const Caller&, const ListNodes& request) {
        if (!request.even_unsettled) cdrm.nodes.require_stocks();
        return ListNodes::Reply{cdrm.nodes.summaries(), cdrm.repairs.summary()};
    });
    server.answer<ListInternalJobs>({Role::admin, Role::user}, [&cdrm](const Caller&, const ListInternalJobs&) {
        return ListInternalJobs::Reply{cdrm.catalog.internal_jobs()};
    });
    server.answer<DrainNode>({Role::admin},
                             [&cdrm](const Caller&, const DrainNode& request) { return cdrm.repairs.drain(request); });
    server.accept<RecoverCatalog>({Role::admin}, [&cdrm](const net::Incoming<RecoverCatalog>& in) {
        cdrm.recovery.run(in.request, [responder = in.responder](const auto& result) { responder.settle(result); });
    });
}

void serve_saves(net::Server& server, Saves& saves) {
    const net::Server::Roles writers = {Role::admin, Role::user, Role::rank};
    server.answer<ClaimJob>(writers, [&saves](const Caller& caller, const ClaimJob& request) {
        return saves.claim(request, caller.member.name, caller.is_connected);
    });
    server.answer<RenewLease>(writers, [&saves](const Caller& caller, const RenewLease& request) {
        saves.renew(request, caller.is_connected);
        return RenewLease::Reply{};
    });
    server.answer<PlaceSegment>(writers,
                                [&saves](const Caller&, const PlaceSegment& request) { return saves.place(request); });
    server.answer<ReuseSegments>(
        writers, [&saves](const Caller&, const ReuseSegments& request) { return saves.reuse(request); });
    server.accept<FinishPart>(writers, [&saves](const net::Incoming<FinishPart>& in) {
        const double mean_seconds = saves.seconds_between_failures(in.request.save.job, in.request.ranks);
        saves.finish_part(
            in.request, [responder = in.responder, mean_seconds](const base::Result<std::uint64_t>& version) {
                version.ok() ? responder.reply({version.value(), mean_seconds}) : responder.fail(version.error());
            });
    });
}

void serve_checkpoints(net::Server& server, Checkpoints& checkpoints, const Nodes& nodes) {
    server.answer<OpenCheckpoint>(
        {Role::admin, Role::user, Role::rank},
        [&](const Caller&, const OpenCheckpoint& request) { return checkpoints.open(request); });
    server.answer<ListCheckpoints>({Role::admin, Role::user}, [&](const Caller&, const ListCheckpoints& request) {
        return ListCheckpoints::Reply{checkpoints.list(request.job), nodes.describe_unknown(request.job)};
    });
    server.answer<RemoveCheckpoints>({Role::admin, Role::user}, [&](const Caller&, const RemoveCheckpoints& request) {
        return RemoveCheckpoints::Reply{checkpoints.remove(request)};
    });
}

}  // namespace

Service::Service(base::EventLoop& loop, net::Server& server, Cdrm& cdrm, const Identify& identify) {
    serve_nodes(server, cdrm.nodes, identify);
    serve_upkeep(server, cdrm);
    serve_saves(server, cdrm.saves);
    serve_checkpoints(server, cdrm.checkpoints, cdrm.nodes);
    timers_ = {loop.every(250ms, [&cdrm] { cdrm.nodes.on_tick(); }), loop.every(1s, [&cdrm] { cdrm.sweep(); }),
               loop.every(net::hold_time, [&cdrm] { cdrm.saves.release_waiting(); })};
}

}  // namespace ckpt::cdrm
