// What an agent starts for an order.
#pragma once

#include "common/base/os/child_process.h"
#include "common/net/auth/cluster_config.h"
#include "schemas/agent.h"

namespace ckpt::em {

class RankUsers;

// What all ranks on a node have in common.
struct RankSite {
    net::ClusterAccess access{};
    base::Path work_folder{};
    // Started as `ckpt stage SPEC FOLDER ARGUMENTS...`, with the job's spec in hexadecimal. It fetches the job's
    // files and runs the program.
    base::Path stager{};
    bool idle_priority = false;
    std::string eviction{};  // why the node is wanted back; empty while ranks are welcome
    base::Path memory{};     // the node's own; see shared_memory.h
    // For the agent of a job with a launcher: the command that starts all of its ranks, in place of the stager.
    std::optional<base::ProcessSpec> launcher{};
    RankUsers* users = nullptr;  // null when ranks run as the agent's own user

    base::Path notice_file() const { return launcher ? "" : work_folder / "notice"; }
};

// The program, its arguments and its environment. `folder` is for the rank's use, should it need one. With
// `site.users` it exists already, and is the rank's home.
base::ProcessSpec rank_command(const RankSite& site, const schemas::RankOrder& order, const base::Path& folder);

}  // namespace ckpt::em
