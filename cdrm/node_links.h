// What the CDRM asks of nodes. Production uses sockets; tests and simulations do not.
#pragma once

#include <functional>

#include "cdrm/membership.h"
#include "schemas/stored.h"

namespace ckpt::cdrm {

// Callbacks run later, never inside the call.
class NodeLinks {
public:
    virtual ~NodeLinks() = default;

    // Keeps a watch on the node's address, unless one is kept already. Reports "" when it first answers, and the
    // failure when it stops answering, which ends the watch.
    virtual void watch(const Node& node, std::function<void(const std::string& failure)> report) = 0;

    virtual void write_record(const Node& node, const schemas::CheckpointRecord& record,
                              std::function<void(bool durable)> done) = 0;
};

}  // namespace ckpt::cdrm
