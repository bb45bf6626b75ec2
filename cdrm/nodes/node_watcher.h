// NodeLinks over the network.
#pragma once

#include <list>
#include <map>

#include "cdrm/nodes/node_links.h"
#include "common/net/auth/ticket.h"
#include "common/net/rpc/client.h"

namespace ckpt::cdrm {

class NodeWatcher final : public NodeLinks {
public:
    NodeWatcher(net::Client& client, const net::TicketOffice& tickets) : client_(client), tickets_(tickets) {}

    void watch(const Node& node, std::function<void(const std::string&)> report) override;
    void stop_watching(const std::string& node) override { watches_.erase(node); }
    void write_record(const Node& node, const schemas::CheckpointRecord& record,
                      std::function<void(bool)> done) override;
    void read_record(const Node& node, const base::CheckpointId& id,
                     std::function<void(const base::Result<schemas::CheckpointRecord>&)> done) override;
    void rebuild(const Node& node, const schemas::RebuildFragment& request,
                 std::function<void(const std::string&)> done) override;

private:
    struct Watch {
        net::Endpoint endpoint;
        base::BootId boot;
        std::function<void(const std::string&)> report;
        base::Subscription call;
    };

    // Sends a request that the node holds, or with `probing` one that it answers at once. For the probe that follows a
    // broken request, `suspicion` says what broke it.
    void send_watch(Watch& watch, bool probing, const std::string& suspicion = "");
    template <typename Request, typename Done>
    void call(const Node& node, const Request& request, Done done, base::Duration deadline = net::default_deadline);

    net::Client& client_;
    const net::TicketOffice& tickets_;
    std::map<std::string, Watch> watches_;
    std::list<base::Subscription> calls_;
};

}  // namespace ckpt::cdrm
