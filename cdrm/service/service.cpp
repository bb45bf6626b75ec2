#include "cdrm/service/service.h"

#include "cdrm/service/advice_service.h"
#include "common/base/version.h"

#include <algorithm>
#include <iterator>

namespace ckpt::cdrm {
namespace {

using namespace std::chrono_literals;
using namespace schemas;
using net::Caller;
using Use = net::JobGuard::Use;

void serve_nodes(net::Server& server, Nodes& nodes) {
    server.answer<Heartbeat>({Role::node}, [&nodes](const Caller& caller, const Heartbeat& request) {
        return nodes.on_heartbeat(caller.member.name, request.node);
    });
    server.answer<ReportInventory>({Role::node}, [&nodes](const Caller& caller, const ReportInventory& request) {
        nodes.on_inventory(caller.member.name, request);
        return ReportInventory::Reply{};
    });
}

void serve_upkeep(net::Server& server, Cdrm& cdrm, const Members& members) {
    server.answer<Greet>({Role::admin, Role::user, Role::node}, [](const Caller& caller, const Greet&) {
        return Greet::Reply{base::version(), caller.member};
    });
    server.answer<ListNodes>({Role::admin, Role::user}, [&cdrm](const Caller&, const ListNodes& request) {
        if (!request.even_unsettled) cdrm.nodes.require_inventories();
        return ListNodes::Reply{cdrm.nodes.summaries(), cdrm.repairs.summary(), cdrm.catalog.file().fault()};
    });
    server.answer<DrainNode>({Role::admin},
                             [&cdrm](const Caller&, const DrainNode& request) { return cdrm.repairs.drain(request); });
    server.accept<RecoverCatalog>({Role::admin}, [&](const net::Incoming<RecoverCatalog>& in) {
        cdrm.recovery.run(
            in.request, [responder = in.responder](const auto& result) { responder.settle(result); },
            !members.has_invited_nodes());
    });
}

void serve_saves(net::Server& server, Saves& saves, const Guards& guards) {
    const net::Server::Roles writers = {Role::admin, Role::user, Role::rank, Role::manager};
    server.answer<ClaimJob>(writers, [&saves, guards](const Caller& caller, const ClaimJob& request) {
        if (request.attempt != 0) guards.jobs.require(caller.member, request.job, Use::write);
        return saves.claim(request, guards.jobs.claim(caller.member, request.job), caller.is_connected);
    });
    server.answer<RenewLease>(writers, [&saves, guards](const Caller& caller, const RenewLease& request) {
        if (!request.job.empty()) guards.jobs.require(caller.member, request.job, Use::write);
        saves.renew(request, caller.is_connected);
        return RenewLease::Reply{};
    });
    server.answer<PlaceSegment>(writers, [&saves, guards](const Caller& caller, const PlaceSegment& request) {
        guards.jobs.require(caller.member, request.save.job, Use::write);
        PlaceSegment::Reply reply = saves.place(request);
        if (reply.targets.empty()) return reply;
        try {
            guards.quotas.require_within_limit(request.save.job);
        } catch (const base::Error& over_quota) {
            saves.give_up(request.save, over_quota);
            throw;
        }
        Ticket ticket{
            .holder = caller.key, .segments = {reply.segment}, .code = reply.code, .size_bytes = request.size_bytes};
        for (const Location& target : reply.targets) ticket.targets.push_back(target.store);
        reply.ticket = guards.tickets.issue(ticket);
        return reply;
    });
    server.answer<ReuseSegments>(writers, [&saves, guards](const Caller& caller, const ReuseSegments& request) {
        guards.jobs.require(caller.member, request.save.job, Use::write);
        return saves.reuse(request);
    });
    server.accept<FinishPart>(writers, [&saves, guards](const net::Incoming<FinishPart>& in) {
        guards.jobs.require(in.caller.member, in.request.save.job, Use::write);
        const double mean_seconds = saves.seconds_between_failures(in.request.save.job, in.request.ranks);
        saves.finish_part(in.request,
                          [responder = in.responder, mean_seconds](const base::Result<std::uint64_t>& version) {
                              if (!version.ok()) return responder.fail(version.error());
                              responder.reply({version.value(), mean_seconds});
                          });
    });
}

void serve_checkpoints(net::Server& server, Cdrm& cdrm, const Guards& guards) {
    const net::Server::Roles users = {Role::admin, Role::user};
    server.answer<OpenCheckpoint>({Role::admin, Role::user, Role::rank, Role::manager},
                                  [&cdrm, guards](const Caller& caller, const OpenCheckpoint& request) {
                                      guards.jobs.require(caller.member, request.job, Use::read);
                                      OpenCheckpoint::Reply reply = cdrm.checkpoints.open(request);
                                      reply.tickets =
                                          guards.tickets.issue_to_read(caller.key, reply.checkpoint.segments);
                                      return reply;
                                  });
    server.answer<ListCheckpoints>(users, [&cdrm, guards](const Caller& caller, const ListCheckpoints& request) {
        if (!request.job.empty()) guards.jobs.require(caller.member, request.job, Use::read);
        ListCheckpoints::Reply reply{cdrm.checkpoints.list(request.job), cdrm.nodes.describe_unknown(request.job)};
        std::map<std::string, bool> may_read;
        std::erase_if(reply.checkpoints, [&](const CheckpointSummary& row) {
            const auto [verdict, is_new] = may_read.try_emplace(row.job);
            if (is_new) verdict->second = guards.jobs.may_read(caller.member, row.job);
            return !verdict->second;
        });
        return reply;
    });
    server.answer<ListInternalJobs>(users, [&cdrm, guards](const Caller& caller, const ListInternalJobs&) {
        ListInternalJobs::Reply reply{cdrm.catalog.objects(base::ObjectKind::shipment)};
        std::ranges::move(cdrm.catalog.objects(base::ObjectKind::output), std::back_inserter(reply.jobs));
        std::erase_if(reply.jobs, [&](const std::string& job) { return !guards.jobs.may_read(caller.member, job); });
        return reply;
    });
    server.answer<RemoveCheckpoints>(users, [&cdrm, guards](const Caller& caller, const RemoveCheckpoints& request) {
        guards.jobs.require(caller.member, request.job, Use::manage);
        return RemoveCheckpoints::Reply{cdrm.retention.remove(request)};
    });
}

}  // namespace

Service::Service(base::EventLoop& loop, net::Server& server, Cdrm& cdrm, const Guards& guards) {
    serve_nodes(server, cdrm.nodes);
    serve_upkeep(server, cdrm, guards.members);
    serve_saves(server, cdrm.saves, guards);
    serve_checkpoints(server, cdrm, guards);
    serve_advice(server, cdrm);
    timers_ = {loop.every(250ms, [&cdrm] { cdrm.tick(); }), loop.every(1s, [&cdrm] { cdrm.sweep(); }),
               loop.every(net::hold_time, [&cdrm] { cdrm.saves.release_waiting(); })};
}

}  // namespace ckpt::cdrm
