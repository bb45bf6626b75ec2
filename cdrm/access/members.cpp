#include "cdrm/access/members.h"

#include <algorithm>

#include "common/base/log.h"
#include "common/base/member_names.h"
#include "common/base/text.h"
#include "common/net/auth/token.h"

namespace ckpt::cdrm {
namespace {

using base::Code;
using schemas::MemberInvitation;
using schemas::MemberRecord;
using schemas::Role;

constexpr std::int64_t day_ms = 86'400'000;

bool is_live(const MemberRecord& record) {
    return record.revoked_unix_ms == 0;
}

bool is_used_up(const MemberInvitation& invitation) {
    return invitation.uses != 0 && invitation.used >= invitation.uses;
}

// The manager itself acts under these names, so no member may have them.
bool is_reserved(const std::string& name) {
    return name == "manager" || name == "federation";
}

}  // namespace

Members::Members(MemberStore& store, const MembersByKey& configured) : store_(store) {
    for (const auto& [key, member] : configured) records_[key] = {key, member.name, member.role};
    for (const MemberRecord& record : store_.members()) {
        if (!is_live(record)) records_[record.key] = record;
    }
    for (const MemberRecord& record : store_.members()) {
        if (records_.contains(record.key)) continue;
        try {
            require_room_for(record.name, record.role);
            records_[record.key] = record;
        } catch (const base::Error&) {
            base::log_warning("{} joined with a token, but is refused while the config gives its name to another key",
                              record.name);
        }
    }
    for (const MemberInvitation& invitation : store_.invitations()) invitations_[invitation.key] = invitation;
}

// An invitation that is used up still identifies a newcomer. Its holder may be repeating a request whose answer was
// lost, and otherwise has to be told why it cannot join.
schemas::Member Members::identify(const base::PublicKey& key, std::int64_t now) const {
    if (const auto record = records_.find(key); record != records_.end())
        return is_live(record->second) ? schemas::Member{record->second.role, record->second.name} : schemas::Member();
    const auto invitation = invitations_.find(key);
    return {invitation != invitations_.end() && now < invitation->second.expires_unix_ms ? Role::newcomer
                                                                                         : Role::stranger};
}

Role Members::role_of(const std::string& name) const {
    for (const auto& [key, record] : records_) {
        if (record.name == name && is_live(record)) return record.role;
    }
    return Role::stranger;
}

bool Members::is_revoked(const std::string& name) const {
    return role_of(name) == Role::stranger &&
           std::ranges::any_of(records_, [&](const auto& entry) { return entry.second.name == name; });
}

MembersByKey Members::by_key() const {
    MembersByKey members;
    for (const auto& [key, record] : records_) {
        if (is_live(record)) members[key] = {record.role, record.name};
    }
    return members;
}

bool Members::has_invited_nodes() const {
    return std::ranges::any_of(records_, [](const auto& entry) {
        return entry.second.role == Role::node && !entry.second.invitation.empty();
    });
}

std::vector<MemberRecord> Members::records() const {
    std::vector<MemberRecord> all;
    all.reserve(records_.size());
    for (const auto& [key, record] : records_) all.push_back(record);
    std::ranges::sort(all, {}, [](const MemberRecord& record) { return std::tie(record.name, record.joined_unix_ms); });
    return all;
}

std::vector<MemberInvitation> Members::open_invitations(std::int64_t now) const {
    std::vector<MemberInvitation> open;
    for (const auto& [key, invitation] : invitations_) {
        if (now < invitation.expires_unix_ms && !is_used_up(invitation)) open.push_back(invitation);
    }
    std::ranges::sort(open, {}, &MemberInvitation::expires_unix_ms);
    return open;
}

void Members::require_room_for(const std::string& name, Role role) const {
    const Role present = role_of(name);
    if (present == Role::stranger || (present == role && role != Role::node)) return;
    base::fail(Code::invalid, "{0} is a member already, as {1} {2}; to replace it, first run `ckpt revoke {0}`", name,
               present == Role::admin ? "an" : "a", name_of(present));
}

bool Members::was_ever_used(const std::string& name) const {
    const auto has_it = [&](const auto& entry) {
        return base::lower_case(entry.second.name) == base::lower_case(name);
    };
    return is_reserved(name) || std::ranges::any_of(records_, has_it) || std::ranges::any_of(invitations_, has_it);
}

MemberInvitation Members::invite(const schemas::InviteMember& request, const std::string& inviter, std::int64_t now) {
    if (const auto repeated = invitations_.find(request.key); repeated != invitations_.end()) return repeated->second;
    if (request.role != Role::admin && request.role != Role::user && request.role != Role::node)
        base::fail(Code::invalid, "an invitation is for an admin, a user or a node");
    if (request.key.empty() || records_.contains(request.key))
        base::fail(Code::invalid, "an invitation needs a new key");
    if (request.valid_ms <= 0 || request.valid_ms > 366 * day_ms)
        base::fail(Code::invalid, "an invitation must expire, within a year");
    if (!request.name.empty()) {
        if (is_reserved(request.name)) base::fail(Code::invalid, "the name {} is the manager's own", request.name);
        if (!was_ever_used(request.name)) base::checked_member_name(request.name);
        if (request.uses != 1) base::fail(Code::invalid, "an invitation with a name is for one use");
        require_room_for(request.name, request.role);
    }
    for (auto old = invitations_.begin(); old != invitations_.end();) {
        const bool is_long_over = old->second.expires_unix_ms < now - day_ms;
        if (is_long_over) store_.erase_invitation(old->first);
        old = is_long_over ? invitations_.erase(old) : std::next(old);
    }
    const MemberInvitation invitation{request.key, request.role,           request.name, request.uses,
                                      0,           now + request.valid_ms, inviter};
    store_.store(invitation);
    return invitations_[request.key] = invitation;
}

schemas::JoinCluster::Reply Members::join(const base::PublicKey& invitation_key, const schemas::JoinCluster& request,
                                          const IsInUse& is_in_use, std::int64_t now) {
    if (identify(invitation_key, now).role != Role::newcomer) base::fail(Code::denied, "the token has expired");
    MemberInvitation invitation = invitations_.at(invitation_key);
    const auto known = records_.find(request.key);
    if (known != records_.end() && is_live(known->second)) {
        const MemberRecord& record = known->second;
        if (record.role == invitation.role && (invitation.name.empty() || invitation.name == record.name))
            return {{record.role, record.name}};
        base::fail(Code::invalid,
                   "this key is a member already, as the {} {}; give the new member a --config of its own",
                   name_of(record.role), record.name);
    }
    if (is_used_up(invitation)) base::fail(Code::denied, "the token has been used; ask an admin for a new one");
    if (known != records_.end()) return {.key_is_revoked = true};
    if (request.key.empty() || invitations_.contains(request.key))
        base::fail(Code::invalid, "a member needs a key of its own");

    std::string name = invitation.name;
    if (name.empty()) {
        name = base::checked_member_name(request.name);
        for (unsigned number = 2; was_ever_used(name) || is_in_use(name); ++number)
            name = fmt::format("{}-{}", request.name.substr(0, 56), number);
    }
    if (request.insists && name != request.name) {
        base::fail(Code::invalid, "the name {} {}; leave --name out, or ask an admin for `ckpt invite --name {}`",
                   base::quote(request.name), invitation.name.empty() ? "is taken" : "is not the one that was invited",
                   base::shell_word(request.name));
    }
    require_room_for(name, invitation.role);

    const MemberRecord record{request.key, name, invitation.role, now, 0, invitation.key};
    ++invitation.used;
    store_.transaction([&] {
        store_.store(record);
        store_.store(invitation);
    });
    invitations_[invitation.key] = invitation;
    records_[record.key] = record;
    return {{record.role, record.name}};
}

// Expires the invitation but keeps its record, so that a repeated request to withdraw it still finds it.
void Members::close(MemberInvitation& invitation) {
    MemberInvitation closed = invitation;
    closed.expires_unix_ms = 0;
    store_.transaction([&] { store_.store(closed); });
    invitation = closed;
}

std::vector<MemberRecord> Members::revoke(const std::string& name, std::int64_t now) {
    std::vector<MemberRecord> revoked = records();
    const bool has_live_key = role_of(name) != Role::stranger;
    std::erase_if(revoked, [&](const auto& record) { return record.name != name || is_live(record) != has_live_key; });
    if (revoked.empty())
        base::fail(Code::not_found, "there is no member {}; `ckpt members` lists them", base::quote(name));
    for (auto& [key, invitation] : invitations_) {
        if (has_live_key && (invitation.inviter == name || invitation.name == name)) close(invitation);
    }
    store_.transaction([&] {
        for (MemberRecord& record : revoked) {
            if (is_live(record)) record.revoked_unix_ms = now;
            store_.store(record);
        }
    });
    for (const MemberRecord& record : revoked) records_[record.key] = record;
    return revoked;
}

bool Members::withdraw(const std::string& id) {
    bool found = false;
    for (auto& [key, invitation] : invitations_) {
        if (net::invitation_id(key) != id) continue;
        close(invitation);
        found = true;
    }
    return found;
}

}  // namespace ckpt::cdrm
