// Stripes to code, in memory that shows up a stray or a missed write.
#pragma once

#include <vector>

#include "common/coding/kernel.h"

namespace ckpt::coding {

using Bytes = std::vector<std::byte>;

// Bytes that start `misalignment` past a cache line, between two guards, all filled with noise from the seed.
class DirtyBuffer {
public:
    DirtyBuffer(std::size_t size, unsigned seed, std::size_t misalignment = 0);
    DirtyBuffer(DirtyBuffer&&) = default;

    base::ByteSpan span() const { return span_; }
    Bytes bytes() const { return {span_.begin(), span_.end()}; }
    bool guards_are_intact() const;

private:
    Bytes memory_;
    Bytes original_;
    base::ByteSpan span_;
};

// A stripe of noise and all of its pieces. Each buffer has an alignment of its own, which follows from the seed.
struct CodedStripe {
    CodedStripe(const Scheme& scheme, std::size_t piece_bytes, const Kernel& kernel = active_kernel(),
                unsigned seed = 1);

    std::vector<base::ByteView> without(const std::vector<unsigned>& lost) const;

    // Whether decoding into a dirty buffer gives the stripe back and touches nothing else.
    bool survives(const std::vector<unsigned>& lost) const;

    std::unique_ptr<Code> code;
    DirtyBuffer stripe;
    std::vector<DirtyBuffer> pieces;
};

bool same(base::ByteView left, base::ByteView right);

}  // namespace ckpt::coding
