// `ckpt node`: an ADR and, if the owner offers slots, an agent. Both follow what the owner's monitor says.
#pragma once

#include <optional>

#include "adr/owner/monitor.h"
#include "adr/repository.h"
#include "em/agent/agent.h"

namespace ckpt::daemons {

class NodeHost {
public:
    // With a `starter`, ranks run as users of their own.
    NodeHost(base::EventLoop& loop, const net::ClusterAccess& access, const adr::NodeConfig& config,
             const adr::owner::Config& owner, const em::WardenStarter* starter = nullptr);

    adr::Repository& repository() { return repository_; }

    // Takes the owner's policy and the limits. A node that started with no slots goes on without.
    void reconfigure(const adr::NodeConfig& config, const adr::owner::Config& owner);

    // Gives the ranks their grace time to save and move, and then calls `done`.
    void leave(base::Task done);

private:
    void limit_ranks(const adr::NodeConfig& config);
    void follow_owner();
    void on_no_ranks();

    base::Duration grace_;
    base::BootId boot_ = base::BootId::random();
    net::Client client_;
    adr::owner::Monitor monitor_;
    adr::Repository repository_;
    std::optional<em::Agent> agent_;
    base::Task on_left_;
};

}  // namespace ckpt::daemons
