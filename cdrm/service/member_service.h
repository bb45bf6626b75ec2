// Serves members.capnp and tickets.capnp.
#pragma once

#include <functional>

#include "cdrm/service/service.h"

namespace ckpt::cdrm {

// Keys and jobs are also known to the EM and the federation, so the manager, which holds all three, answers these.
struct MemberHooks {
    // Identifies a member, or a rank of a running attempt. A newcomer or a key from another cluster is a stranger.
    std::function<schemas::Member(const base::PublicKey&)> identify;
    std::function<bool(const base::PublicKey&)> is_from_another_cluster;
    // Cancels the owner's active jobs, and returns their names.
    std::function<std::vector<std::string>(const std::string& owner, const std::string& reason)> cancel_jobs_of;
};

void serve_members(net::Server& server, Cdrm& cdrm, const Guards& guards, const MemberHooks& hooks);

}  // namespace ckpt::cdrm
