// `ckpt node`: an ADR and, if the owner offers slots, an agent.
#pragma once

#include <optional>

#include "adr/repository.h"
#include "em/agent.h"

namespace ckpt::cli {

class NodeHost {
public:
    NodeHost(base::EventLoop& loop, const net::ClusterAccess& access, const adr::NodeConfig& config)
        : client_(loop, access.identity), repository_(client_, access, config, boot_) {
        if (config.slots > 0) agent_.emplace(client_, access, boot_);
    }

    adr::Repository& repository() { return repository_; }

private:
    base::BootId boot_ = base::BootId::random();
    net::Client client_;
    adr::Repository repository_;
    std::optional<em::Agent> agent_;
};

}  // namespace ckpt::cli
