// Whether a node's ranks run as users of their own, and what that needs done before and after the node gives up root.
#pragma once

#include "adr/config.h"
#include "daemons/process/daemon.h"
#include "em/isolation/warden_starter.h"

namespace ckpt::daemons {

// Where the config does not ask for such users outright, an obstacle is logged and ranks share the node's user.
// Where it does, an obstacle is an error.
class RankIsolation {
public:
    // Construct it before the node's key is read and before the Daemon gives up root, since it may fork a root process.
    RankIsolation(const base::ConfigTable& file, const adr::NodeConfig& config, const DaemonConfig& daemon);

    // Call this once the Daemon exists. It sets the config's `work` and `ranks_share_user`.
    void complete(adr::NodeConfig& config);

    // Null when ranks share the node's user, or there are no slots.
    const em::WardenStarter* starter() const { return starter_ ? &*starter_ : nullptr; }

private:
    void give_up(const std::string& obstacle);

    base::ConfigTable file_;
    bool is_required_;
    base::Path work_;
    std::string obstacle_;
    std::optional<em::WardenStarter> starter_;
};

}  // namespace ckpt::daemons
