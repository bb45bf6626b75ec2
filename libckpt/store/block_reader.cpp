#include "libckpt/store/block_reader.h"

#include "common/base/digest.h"

namespace ckpt::store {

// Calls visit(stripe, offset in it, size) for each stripe that holds some of the block.
template <typename Visit>
void BlockReader::for_each_stretch(const schemas::Block& block, Visit visit) const {
    const schemas::SegmentRecord* segment = block.segment < segments_.size() ? segments_[block.segment] : nullptr;
    if (segment == nullptr || block.offset > segment->shape.size_bytes ||
        block.size_bytes > segment->shape.size_bytes - block.offset) {
        base::fail(base::Code::damaged, "a manifest points outside its segments");
    }
    const segment::Layout layout(segment->shape);
    const std::uint64_t end = block.offset + block.size_bytes;
    for (std::uint64_t at = block.offset; at < end;) {
        const std::uint32_t stripe = layout.stripe_at(at);
        const std::uint64_t offset = at - layout.stripe_offset(stripe);
        const std::uint64_t size = std::min(end - at, layout.payload_bytes(stripe) - offset);
        visit(segment::StripeRef{segment, stripe}, offset, size);
        at += size;
    }
}

BlockReader::BlockReader(const segment::PieceFetcher& fetcher, std::vector<const schemas::SegmentRecord*> segments,
                         std::vector<const schemas::Block*> blocks)
    : segments_(std::move(segments)), blocks_(std::move(blocks)), stripes_(fetcher, plan()) {}

std::vector<segment::StripeRef> BlockReader::plan() const {
    std::vector<segment::StripeRef> stripes;
    for (const schemas::Block* block : blocks_) {
        for_each_stretch(*block, [&](const segment::StripeRef& stripe, std::uint64_t, std::uint64_t) {
            if (stripes.empty() || stripes.back() != stripe) stripes.push_back(stripe);
        });
    }
    return stripes;
}

base::ByteView BlockReader::next() {
    const schemas::Block& block = *blocks_.at(next_block_++);
    base::ByteView bytes;
    joined_.clear();
    for_each_stretch(block, [&](const segment::StripeRef& stripe, std::uint64_t offset, std::uint64_t size) {
        if (std::exchange(current_, stripe) != stripe) current_bytes_ = stripes_.next();
        bytes = current_bytes_.subspan(offset, size);
        if (size == block.size_bytes) return;
        joined_.insert(joined_.end(), bytes.begin(), bytes.end());
        bytes = joined_;
    });
    if (base::digest_of(bytes) != block.digest) base::fail(base::Code::damaged, "a decoded block fails its hash");
    return bytes;
}

}  // namespace ckpt::store
