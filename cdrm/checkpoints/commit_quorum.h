// Takes one commit record to the nodes that hold its checkpoint's fragments.
#pragma once

#include <memory>
#include <vector>

#include "cdrm/nodes/node_links.h"

namespace ckpt::cdrm {

// A commit needs only enough copies of its record to outlast the fragments. Those are sent first, with one to spare in
// case a node is frozen. The other holders get theirs after the commit, so that it does not share the manager's link
// with them. The object lives as long as a node has yet to answer.
class CommitQuorum : public std::enable_shared_from_this<CommitQuorum> {
public:
    // Is called once, when enough copies are durable or every holder has answered. Returns whether the checkpoint
    // stands.
    using Decide = std::function<bool(const schemas::CheckpointRecord& record, bool any_is_durable)>;

    CommitQuorum(const NodeStates& states, NodeLinks& links, schemas::CheckpointRecord record, Decide decide);

    // Call it once, on an object that a shared_ptr owns.
    void start();
    // Stops counting on the first few nodes, and asks all the others too. The same happens when one of them fails.
    void ask_all() { send(unasked_.size()); }

private:
    void send(std::size_t copies);
    void on_answer(bool durable);

    const NodeStates& states_;
    NodeLinks& links_;
    schemas::CheckpointRecord record_;
    Decide decide_;  // null once it has been called
    std::vector<base::StoreId> unasked_;
    std::size_t wanted_;
    std::size_t unanswered_ = 0;
    std::size_t durable_ = 0;
};

}  // namespace ckpt::cdrm
