// `invite`, `revoke` and `members`.
#include <algorithm>

#include "cli/members/commands.h"
#include "cli/output/summaries.h"
#include "cli/output/table.h"
#include "client/connection/connection.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "common/net/auth/token.h"
#include "common/net/own_address.h"
#include "schemas/members.h"

namespace ckpt::cli {
namespace {

using schemas::MemberInvitation;
using schemas::MemberSummary;
using schemas::Role;

Json invitation_json(const MemberInvitation& invitation) {
    return Json::object({{"id", net::invitation_id(invitation.key)},
                         {"role", name_of(invitation.role)},
                         {"name", invitation.name},
                         {"uses", invitation.uses != 0 ? Json(invitation.uses) : Json(nullptr)},
                         {"used", invitation.used},
                         {"expires", timestamp(invitation.expires_unix_ms)},
                         {"inviter", invitation.inviter}});
}

Json member_json(const MemberSummary& member) {
    const schemas::MemberRecord& record = member.record;
    const auto time = [](std::int64_t unix_ms) { return unix_ms != 0 ? Json(timestamp(unix_ms)) : Json(nullptr); };
    return Json::object(
        {{"name", record.name},
         {"role", name_of(record.role)},
         {"key", record.key.hex()},
         {"joined", time(record.joined_unix_ms)},
         {"revoked", time(record.revoked_unix_ms)},
         {"invitation", record.invitation.empty() ? Json(nullptr) : net::invitation_id(record.invitation)},
         {"used_bytes", member.used_bytes},
         {"quota_bytes", member.has_quota ? Json(member.quota_bytes) : Json(nullptr)}});
}

void print_members(const std::vector<MemberSummary>& members) {
    Table table({"NAME", "ROLE", "KEY", "STORED", "QUOTA", "SINCE"});
    for (const auto& [record, used_bytes, quota_bytes, has_quota] : members) {
        const bool is_node = record.role == Role::node;
        const std::string quota = has_quota ? base::format_size(quota_bytes) : "none";
        std::string since = "in the manager's config";
        if (record.joined_unix_ms != 0)
            since =
                fmt::format("joined {}, with {}", age(record.joined_unix_ms), net::invitation_id(record.invitation));
        if (record.revoked_unix_ms != 0) since = "REVOKED " + age(record.revoked_unix_ms);
        table.add({record.name, name_of(record.role), record.key.hex().substr(0, 8),
                   is_node ? "-" : base::format_size(used_bytes), is_node ? "-" : quota, since});
    }
    table.print();
}

void print_invitations(const std::vector<MemberInvitation>& invitations) {
    Table table({"INVITATION", "ROLE", "NAME", "USED", "BY", "EXPIRES"});
    for (const MemberInvitation& invitation : invitations) {
        const auto left =
            std::chrono::seconds(std::max<std::int64_t>(invitation.expires_unix_ms - base::unix_ms(), 0) / 1000);
        table.add(
            {net::invitation_id(invitation.key), name_of(invitation.role),
             invitation.name.empty() ? "-" : invitation.name,
             fmt::format("{} of {}", invitation.used, invitation.uses != 0 ? std::to_string(invitation.uses) : "any"),
             invitation.inviter, "in " + base::format_duration(left)});
    }
    table.print();
}

}  // namespace

int invite_member(const GlobalOptions& global, const members::InviteOptions& options) {
    const auto [token, invitation, address] = members::invite(global.config, options);
    if (global.json) {
        Json::object({{"token", token},
                      {"id", net::invitation_id(invitation.key)},
                      {"role", name_of(invitation.role)},
                      {"expires", timestamp(invitation.expires_unix_ms)}})
            .print();
        return 0;
    }
    print_line(token);
    base::log_info("keep it secret: it works {} within {}. On the new {}, run:",
                   options.uses == 1   ? "once,"
                   : options.uses == 0 ? "any number of times"
                                       : base::counted(options.uses, "time"),
                   base::format_duration(options.valid), options.role == Role::node ? "node" : "member's machine");
    base::log_info("  {}", options.role == Role::node ? "sudo ckpt join TOKEN [--slots N]" : "ckpt join TOKEN");
    if (net::is_loopback(address.host))
        base::log_info("it names {}, so it works on this machine alone; --address gives another", address.text());
    return 0;
}

int revoke_member(const GlobalOptions& global, const std::string& name) {
    const auto [target, outcome] = members::revoke(global.config, name);
    const auto& [role, cancelled_jobs, fragments] = outcome;
    if (global.json) {
        Json::object({{"name", target},
                      {"role", role == Role::newcomer ? "invitation" : name_of(role)},
                      {"cancelled_jobs", cancelled_jobs},
                      {"fragments", fragments}})
            .print();
    } else if (role == Role::newcomer) {
        print_line(fmt::format("Withdrew {}. Those who have joined with it stay; `ckpt members` lists them.", target));
    } else {
        std::string text = fmt::format("Revoked the {} {}.", name_of(role), target);
        if (!cancelled_jobs.empty()) text += fmt::format(" Cancelled: {}.", base::join(cancelled_jobs));
        if (role != Role::node) text += " Their checkpoints stay until an admin removes them.";
        if (fragments > 0)
            text += fmt::format(" Its {} will be rebuilt if enough other nodes are idle; see `ckpt status`.",
                                base::counted(fragments, "fragment"));
        print_line(base::printable(text));
    }
    return 0;
}

int list_members(const GlobalOptions& global) {
    auto [members, invitations] = client::Connection(global.config).ask(schemas::ListMembers{});
    std::ranges::stable_sort(members, [](const MemberSummary& a, const MemberSummary& b) {
        return a.record.role != b.record.role ? a.record.role < b.record.role
                                              : in_natural_order(a.record.name, b.record.name);
    });
    if (global.json) {
        Json::object(
            {{"members", json_array(members, member_json)}, {"invitations", json_array(invitations, invitation_json)}})
            .print();
        return 0;
    }
    print_members(members);
    if (!invitations.empty()) {
        print_line("");
        print_invitations(invitations);
    }
    return 0;
}

}  // namespace ckpt::cli
