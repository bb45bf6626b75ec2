// NodeLinks over the network.
#pragma once

#include <list>
#include <map>

#include "cdrm/node_links.h"
#include "common/net/client.h"

namespace ckpt::cdrm {

class NodeWatcher final : public NodeLinks {
public:
    explicit NodeWatcher(net::Client& client) : client_(client) {}

    void watch(const Node& node, std::function<void(const std::string&)> report) override;
    void write_record(const Node& node, const schemas::CheckpointRecord& record,
                      std::function<void(bool)> done) override;

private:
    struct Watch {
        net::Endpoint endpoint;
        base::BootId boot;
        std::function<void(const std::string&)> report;
        base::Subscription call;
    };

    void send_watch(Watch& watch, bool probing);

    net::Client& client_;
    std::map<std::string, Watch> watches_;
    std::list<base::Subscription> writes_;
};

}  // namespace ckpt::cdrm
