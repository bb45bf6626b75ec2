// What the CDRM asks of nodes. Production uses sockets; tests and simulations do not.
#pragma once

#include <functional>

#include "cdrm/topology/node_states.h"
#include "common/base/result.h"
#include "schemas/storage.h"

namespace ckpt::cdrm {

// Callbacks run later, never inside the call.
class NodeLinks {
public:
    virtual ~NodeLinks() = default;

    // Keeps a watch on the node's address, unless one is kept already. Reports "" when it first answers, and the
    // failure when it stops answering, which ends the watch.
    virtual void watch(const Node& node, std::function<void(const std::string& failure)> report) = 0;
    virtual void stop_watching(const std::string& node) = 0;

    virtual void write_record(const Node& node, const schemas::CheckpointRecord& record,
                              std::function<void(bool durable)> done) = 0;

    virtual void read_record(const Node& node, const base::CheckpointId& id,
                             std::function<void(const base::Result<schemas::CheckpointRecord>&)> done) = 0;

    // Has the node rebuild a fragment. `failure` is empty once the node has it, durable and checked.
    virtual void rebuild(const Node& node, const schemas::RebuildFragment& request,
                         std::function<void(const std::string& failure)> done) = 0;
};

}  // namespace ckpt::cdrm
