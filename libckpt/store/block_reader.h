// Streams the stored bytes of a list of blocks out of a part's segments.
#pragma once

#include <vector>

#include "common/segment/stripe_reader.h"

namespace ckpt::store {

// With the blocks in the order in which they are stored, no stripe is fetched twice.
class BlockReader {
public:
    // `segments` are the part's, in its order. Everything passed must outlive the reader.
    BlockReader(const segment::PieceFetcher& fetcher, std::vector<const schemas::SegmentRecord*> segments,
                std::vector<const schemas::Block*> blocks, const segment::TransferSchedule& schedule);

    // The next block as it was stored, valid until the next call.
    base::ByteView next();

    const std::map<std::string, base::Error>& troubles() const { return stripes_.troubles(); }

private:
    template <typename Visit>
    void for_each_stretch(const schemas::Block& block, Visit visit) const;
    std::vector<segment::StripeRef> plan() const;

    std::vector<const schemas::SegmentRecord*> segments_;
    std::vector<const schemas::Block*> blocks_;
    std::size_t next_block_ = 0;
    segment::StripeReader stripes_;
    segment::StripeRef current_;
    std::string joined_;  // for a block that does not lie in one place
};

}  // namespace ckpt::store
