// Serves members.capnp and tickets.capnp.
#pragma once

#include <functional>

#include "cdrm/service/service.h"

namespace ckpt::cdrm {

enum class MemberChange { invited, joined, revoked };

// What the rest of the manager does for it.
struct MemberHooks {
    // A member, or a rank of a running attempt; never a newcomer or a key from another cluster.
    std::function<schemas::Member(const base::PublicKey&)> identify;
    std::function<bool(const base::PublicKey&)> is_from_another_cluster;
    // Returns the jobs' names.
    std::function<std::vector<std::string>(const std::string& owner, const std::string& reason)> cancel_jobs_of;
    std::function<void(MemberChange change, const std::string& member, const std::string& what)> record;
};

void serve_members(net::Server& server, Cdrm& cdrm, const Guards& guards, const MemberHooks& hooks);

}  // namespace ckpt::cdrm
