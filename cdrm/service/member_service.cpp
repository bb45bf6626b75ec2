#include "cdrm/service/member_service.h"

#include "common/base/log.h"
#include "common/net/auth/token.h"

namespace ckpt::cdrm {
namespace {

using namespace schemas;
using base::Code;
using net::Caller;

void announce(Cdrm& cdrm, MemberChanged::Change change, const std::string& member, const std::string& text) {
    base::log_info("{}", text);
    cdrm.catalog.publish(MemberChanged{change, member, text});
}

// Renews a ticket only if the manager would grant it now, so that it outlives neither its save nor its holder's right.
RenewTicket::Reply renew(Catalog& catalog, const Guards& guards, const Caller& caller, const RenewTicket& request) {
    const Ticket ticket = net::open_ticket(request.ticket, guards.tickets.issuer().signer, caller.key);
    const base::SegmentId& first = ticket.segments.at(0);
    const bool writes = !ticket.targets.empty();
    const std::string job = catalog.job_of(first);
    if (job.empty() || (writes && catalog.committed_segment(first)))
        base::fail(Code::unavailable, "its {} is over", writes ? "save" : "checkpoint");
    guards.jobs.require(caller.member, job, writes ? net::JobGuard::Use::write : net::JobGuard::Use::read);
    return {guards.tickets.issue(ticket)};
}

void serve_tickets(net::Server& server, Catalog& catalog, const Guards& guards, const MemberHooks& hooks) {
    server.answer<LookUpKey>({Role::node}, [guards, hooks](const Caller&, const LookUpKey& request) {
        const Member member = hooks.identify(request.key);
        return LookUpKey::Reply{{member.role, member.name}, guards.tickets.issuer()};
    });
    server.answer<CheckKeys>({Role::node}, [guards, hooks](const Caller&, const CheckKeys& request) {
        CheckKeys::Reply reply{.issuer = guards.tickets.issuer()};
        for (const base::PublicKey& key : request.keys) {
            if (hooks.identify(key).role == Role::stranger) reply.strangers.push_back(key);
        }
        return reply;
    });
    server.answer<RenewTicket>({Role::admin, Role::user, Role::rank, Role::manager},
                               [&catalog, guards](const Caller& caller, const RenewTicket& request) {
                                   return renew(catalog, guards, caller, request);
                               });
}

JoinCluster::Reply join(Cdrm& cdrm, Members& members, const MemberHooks& hooks, const Caller& caller,
                        const JoinCluster& request) {
    const bool was_member = members.identify(request.key, base::unix_ms()).role != Role::stranger;
    if (!was_member &&
        (hooks.identify(request.key).role != Role::stranger || hooks.is_from_another_cluster(request.key)))
        base::fail(Code::invalid, "a member needs a key of its own");
    const auto owns_jobs = [&](const std::string& name) { return cdrm.catalog.has_jobs_of(name); };
    JoinCluster::Reply reply = members.join(caller.key, request, owns_jobs, base::unix_ms());
    const Member& member = reply.member;
    if (member.role == Role::node) cdrm.nodes.admit(member.name, request.key);
    if (!was_member && !reply.key_is_revoked) {
        announce(cdrm, MemberChanged::Change::joined, member.name,
                 fmt::format("the {} {} joined, with {}", name_of(member.role), member.name,
                             net::invitation_id(caller.key)));
    }
    return reply;
}

RevokeMember::Reply revoke(net::Server& server, Cdrm& cdrm, Members& members, const MemberHooks& hooks,
                           const std::string& admin, const std::string& name) {
    if (members.withdraw(name)) {
        announce(cdrm, MemberChanged::Change::revoked, admin, fmt::format("{} withdrew {}", admin, name));
        return {Role::newcomer};
    }
    if (name == admin) base::fail(Code::invalid, "you would lock yourself out; another admin has to revoke {}", name);
    RevokeMember::Reply reply;
    for (const MemberRecord& record : members.revoke(name, base::unix_ms())) {
        server.expel(record.key);
        reply.role = record.role;
    }
    announce(cdrm, MemberChanged::Change::revoked, name,
             fmt::format("{} revoked the {} {}", admin, name_of(reply.role), name));
    if (const auto node = cdrm.nodes.states().nodes().find(name); node != cdrm.nodes.states().nodes().end())
        reply.fragments = cdrm.catalog.count_fragments_on(node->second.report.store);
    cdrm.nodes.expel(name);
    reply.cancelled_jobs = hooks.cancel_jobs_of(name, fmt::format("cancelled, as {} revoked its owner", admin));
    return reply;
}

ListMembers::Reply list(const Members& members, Quotas& quotas, const Member& asker) {
    ListMembers::Reply reply;
    if (asker.role == Role::admin) reply.invitations = members.open_invitations(base::unix_ms());
    for (const MemberRecord& record : members.records()) {
        if (asker.role != Role::admin && record.name != asker.name) continue;
        MemberSummary& summary = reply.members.emplace_back(MemberSummary{record});
        if (record.role == Role::node) continue;
        const std::optional<std::uint64_t> limit = quotas.limit_of(record.name);
        summary = {record, quotas.used_bytes(record.name), limit.value_or(0), limit.has_value()};
    }
    return reply;
}

}  // namespace

void serve_members(net::Server& server, Cdrm& cdrm, const Guards& guards, const MemberHooks& hooks) {
    Members& members = guards.members;
    serve_tickets(server, cdrm.catalog, guards, hooks);
    server.answer<InviteMember>({Role::admin}, [&](const Caller& caller, const InviteMember& request) {
        const std::string& admin = caller.member.name;
        const MemberInvitation invitation = members.invite(request, admin, base::unix_ms());
        announce(cdrm, MemberChanged::Change::invited, admin,
                 fmt::format("{} made {}, for the role {}", admin, net::invitation_id(invitation.key),
                             name_of(invitation.role)));
        return InviteMember::Reply{invitation};
    });
    server.answer<JoinCluster>({Role::newcomer}, [&, hooks](const Caller& caller, const JoinCluster& request) {
        return join(cdrm, members, hooks, caller, request);
    });
    server.answer<RevokeMember>({Role::admin}, [&, hooks](const Caller& caller, const RevokeMember& request) {
        return revoke(server, cdrm, members, hooks, caller.member.name, request.name);
    });
    server.answer<ListMembers>({Role::admin, Role::user}, [&members, guards](const Caller& caller, const ListMembers&) {
        return list(members, guards.quotas, caller.member);
    });
}

}  // namespace ckpt::cdrm
