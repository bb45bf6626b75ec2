#include "libckpt/store/block_reader.h"

#include <algorithm>

namespace ckpt::store {

// Calls visit(stripe) for each stripe that holds some of the block, with those bytes as the wanted ones.
template <typename Visit>
void BlockReader::for_each_stretch(const schemas::Block& block, Visit visit) const {
    const schemas::SegmentRecord* segment = block.segment < segments_.size() ? segments_[block.segment] : nullptr;
    if (segment == nullptr || block.offset > segment->shape.size_bytes ||
        block.stored_bytes > segment->shape.size_bytes - block.offset) {
        base::fail(base::Code::damaged, "a manifest points outside its segments");
    }
    const segment::Layout layout(segment->shape);
    const std::uint64_t end = block.offset + block.stored_bytes;
    for (std::uint64_t at = block.offset; at < end;) {
        const std::uint32_t stripe = layout.stripe_at(at);
        const std::uint64_t offset = at - layout.stripe_offset(stripe);
        const std::uint64_t size = std::min(end - at, layout.payload_bytes(stripe) - offset);
        visit(segment::StripeRef{segment, stripe, offset, offset + size});
        at += size;
    }
}

BlockReader::BlockReader(const segment::PieceFetcher& fetcher, std::vector<const schemas::SegmentRecord*> segments,
                         std::vector<const schemas::Block*> blocks, const segment::TransferSchedule& schedule)
    : segments_(std::move(segments)), blocks_(std::move(blocks)), stripes_(fetcher, plan(), schedule) {}

std::vector<segment::StripeRef> BlockReader::plan() const {
    std::vector<segment::StripeRef> stripes;
    for (const schemas::Block* block : blocks_) {
        for_each_stretch(*block, [&](const segment::StripeRef& stripe) {
            if (stripes.empty() || !stripes.back().is_same_stripe(stripe)) stripes.push_back(stripe);
            stripes.back().from_byte = std::min(stripes.back().from_byte, stripe.from_byte);
            stripes.back().to_byte = std::max(stripes.back().to_byte, stripe.to_byte);
        });
    }
    return stripes;
}

base::ByteView BlockReader::next() {
    const schemas::Block& block = *blocks_.at(next_block_++);
    base::ByteView bytes;
    joined_.clear();
    for_each_stretch(block, [&](const segment::StripeRef& stripe) {
        if (!std::exchange(current_, stripe).is_same_stripe(stripe)) stripes_.next();
        bytes = stripes_.stretch(stripe.from_byte, stripe.to_byte);
        if (bytes.size() == block.stored_bytes) return;
        stripes_.append_to(joined_, stripe.from_byte, stripe.to_byte);
        bytes = base::bytes_of(joined_);
    });
    return bytes;
}

}  // namespace ckpt::store
