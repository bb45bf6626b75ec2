// What an admin does to let members in and shut them out. Both functions throw Code::invalid where there is no config
// of a real cluster.
#pragma once

#include <optional>
#include <string>

#include "common/base/clock.h"
#include "common/net/address.h"
#include "schemas/members.h"

namespace ckpt::members {

struct InviteOptions {
    schemas::Role role = schemas::Role::node;
    std::string name;
    unsigned uses = 1;  // 0 is any number
    base::Duration valid = std::chrono::hours(24);
    std::optional<net::Address> address;  // where the newcomer reaches the manager, if not where the admin does
};
struct Invited {
    std::string token;  // it holds a secret that the manager never sees, so it cannot be shown again
    schemas::MemberInvitation invitation;
    net::Address manager;  // as the token names it
};

Invited invite(const std::string& config_file, const InviteOptions& options);

struct Revoked {
    std::string name;  // the member's, or the invitation's id
    schemas::RevokeMember::Reply outcome;
};

// `name` is a member's name, or an invitation's id or token.
Revoked revoke(const std::string& config_file, const std::string& name);

}  // namespace ckpt::members
