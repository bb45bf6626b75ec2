#include "cdrm/checkpoints/commit_quorum.h"

#include <algorithm>
#include <set>
#include <utility>

#include "common/segment/layout.h"

namespace ckpt::cdrm {

CommitQuorum::CommitQuorum(const NodeStates& states, NodeLinks& links, schemas::CheckpointRecord record, Decide decide)
    : states_(states),
      links_(links),
      record_(std::move(record)),
      decide_(std::move(decide)),
      wanted_(coding::max_fragments) {
    std::set<base::StoreId> stores;
    for (const schemas::SegmentRecord& segment : record_.segments) {
        wanted_ = std::min<std::size_t>(wanted_, segment::to_scheme(segment.shape.code).tolerance() + 1);
        stores.insert(segment.stores.begin(), segment.stores.end());
    }
    unasked_.assign(stores.begin(), stores.end());
    // They are asked from the back, so the idle nodes go there: a node whose owner is at it is likely to be slow.
    std::stable_partition(unasked_.begin(), unasked_.end(), [&](const base::StoreId& store) {
        const Node* holder = states_.holder_of(store);
        return holder == nullptr || holder->state != schemas::NodeState::idle;
    });
}

void CommitQuorum::start() {
    send(wanted_ + 1);
}

void CommitQuorum::send(std::size_t copies) {
    for (; copies > 0 && !unasked_.empty(); unasked_.pop_back()) {
        const Node* holder = states_.holder_of(unasked_.back());
        if (holder == nullptr) continue;
        --copies;
        ++unanswered_;
        links_.write_record(*holder, record_, [self = shared_from_this()](bool durable) { self->on_answer(durable); });
    }
}

void CommitQuorum::on_answer(bool durable) {
    --unanswered_;
    durable_ += durable ? 1 : 0;
    if (!durable) ask_all();
    if (!decide_ || (durable_ < wanted_ && unanswered_ > 0)) return;
    const bool committed = std::exchange(decide_, nullptr)(record_, durable_ > 0);
    if (committed) {
        ask_all();
    } else {
        unasked_.clear();
    }
}

}  // namespace ckpt::cdrm
