// How a segment is cut into stripes, and each stripe into one piece for every fragment.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "common/coding/scheme.h"
#include "schemas/stored.h"

namespace ckpt::segment {

constexpr std::uint64_t max_segment_bytes = 64 * base::MiB;
constexpr std::uint64_t usual_piece_bytes = 256 * base::KiB;
// A block is the pieces of one fragment that travel in one message.
constexpr std::uint64_t max_block_bytes = 4 * base::MiB;

// Stripes that follow each other, or their pieces in one fragment.
struct Run {
    std::uint32_t first = 0;
    std::uint32_t count = 1;

    std::uint32_t end() const { return first + count; }
};

schemas::Code to_record(const coding::Scheme& scheme);
// Throws Code::invalid for a code that this release does not have.
coding::Scheme to_scheme(const schemas::Code& code);

// The shape that a new segment gets. Its pieces are no larger than asked for, if the code allows it.
schemas::SegmentShape shape_for(const coding::Scheme& scheme, std::uint64_t size_bytes,
                                std::uint64_t most_piece_bytes = usual_piece_bytes);

// About how much of such a segment one node holds.
std::uint64_t share_bytes(const coding::Scheme& scheme, std::uint64_t size_bytes);

// The last stripe has shorter pieces and is padded with zeros, so a small segment stays small.
class Layout {
public:
    // Throws Code::invalid for a shape that no writer makes.
    explicit Layout(const schemas::SegmentShape& shape);

    const coding::Scheme& scheme() const { return scheme_; }
    std::uint32_t stripes() const { return base::divide_up(size_bytes_, full_stripe_bytes()); }
    std::uint32_t stripe_at(std::uint64_t offset) const { return offset / full_stripe_bytes(); }

    // Where a stripe's bytes are in the segment, padding left out.
    std::uint64_t stripe_offset(std::uint32_t stripe) const { return stripe * full_stripe_bytes(); }
    std::uint64_t payload_bytes(std::uint32_t stripe) const;

    // Where a stripe's piece is in each fragment.
    std::uint64_t piece_offset(std::uint32_t stripe) const { return stripe * piece_bytes_; }
    std::uint64_t piece_bytes(std::uint32_t stripe) const;

    // Throws Code::invalid unless the fragment has those pieces, and one message can hold them.
    std::uint64_t block_bytes(Run pieces) const;
    // Returns one stripe's piece out of a block that holds those pieces.
    template <typename Bytes>
    Bytes piece_in(Bytes block, Run pieces, std::uint32_t stripe) const {
        return block.subspan(piece_offset(stripe - pieces.first), piece_bytes(stripe));
    }

    // `digests` starts with that of the block's first piece.
    std::optional<std::uint32_t> first_wrong_piece(Run pieces, base::ByteView block,
                                                   std::span<const base::Digest> digests) const;

    std::uint64_t fragment_bytes() const { return piece_offset(stripes() - 1) + piece_bytes(stripes() - 1); }

private:
    std::uint64_t full_stripe_bytes() const { return piece_bytes_ * scheme_.data; }

    coding::Scheme scheme_;
    std::uint64_t unit_bytes_;  // a piece's size is a multiple of this
    std::uint64_t size_bytes_;
    std::uint64_t piece_bytes_;
};

// Throws Code::damaged unless the record has a digest and a store for each fragment of a valid shape.
Layout checked_layout(const schemas::SegmentRecord& record);

}  // namespace ckpt::segment
