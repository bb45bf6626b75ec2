// Who belongs to the cluster: those in the config and those who joined, less those who were revoked.
#pragma once

#include <functional>
#include <map>

#include "cdrm/access/member_store.h"
#include "cdrm/config/config.h"

namespace ckpt::cdrm {

// A person may have a key on each of their machines, under one name. A node has one key.
// Times are by the wall clock, in milliseconds, since invitations outlive the manager's process.
class Members {
public:
    // Tells whether something, such as a job, still belongs to a name.
    using IsInUse = std::function<bool(const std::string& name)>;

    Members(MemberStore& store, const MembersByKey& configured);

    // Says whether the key is that of a member, of an invitation that has not expired (a newcomer), or of a stranger.
    schemas::Member identify(const base::PublicKey& key, std::int64_t now) const;
    // Returns Role::stranger for a name that no member has.
    schemas::Role role_of(const std::string& name) const;
    // Whether the name was a member's, and all of its keys have been revoked.
    bool is_revoked(const std::string& name) const;
    MembersByKey by_key() const;
    bool has_invited_nodes() const;
    // Every member, including the revoked ones, sorted by name.
    std::vector<schemas::MemberRecord> records() const;
    std::vector<schemas::MemberInvitation> open_invitations(std::int64_t now) const;

    schemas::MemberInvitation invite(const schemas::InviteMember& request, const std::string& inviter,
                                     std::int64_t now);
    // Makes the request's key a member. Jobs belong to names, so a name that anyone has had is given out again only by
    // an invitation that names it.
    // A key that is a member already stays what it is, and does not use the invitation up.
    schemas::JoinCluster::Reply join(const base::PublicKey& invitation, const schemas::JoinCluster& request,
                                     const IsInUse& is_in_use, std::int64_t now);

    // Revokes every key of that name, and withdraws the invitations by it and for it. Returns its records, also when
    // they were revoked before. Throws Code::not_found.
    std::vector<schemas::MemberRecord> revoke(const std::string& name, std::int64_t now);
    // Returns whether there is an invitation with that id.
    bool withdraw(const std::string& id);

private:
    void require_room_for(const std::string& name, schemas::Role role) const;
    bool was_ever_used(const std::string& name) const;
    void close(schemas::MemberInvitation& invitation);

    MemberStore& store_;
    std::map<base::PublicKey, schemas::MemberRecord> records_;
    std::map<base::PublicKey, schemas::MemberInvitation> invitations_;
};

}  // namespace ckpt::cdrm
