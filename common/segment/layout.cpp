#include "common/segment/layout.h"

#include <algorithm>

#include "common/base/digest.h"

#include "common/coding/code.h"

namespace ckpt::segment {

using base::KiB;
using base::MiB;

namespace {

std::uint64_t padded_piece_bytes(const coding::Scheme& scheme, std::uint64_t unit_bytes, std::uint64_t payload_bytes) {
    return base::divide_up(payload_bytes, scheme.data * unit_bytes) * unit_bytes;
}

}  // namespace

schemas::Code to_record(const coding::Scheme& scheme) {
    return {static_cast<std::uint16_t>(scheme.code), static_cast<std::uint16_t>(scheme.data),
            static_cast<std::uint16_t>(scheme.parity)};
}

coding::Scheme to_scheme(const schemas::Code& code) {
    const coding::Scheme scheme{static_cast<coding::CodeId>(code.id), code.data, code.parity};
    coding::validate(scheme);
    return scheme;
}

schemas::SegmentShape shape_for(const coding::Scheme& scheme, std::uint64_t size_bytes,
                                std::uint64_t most_piece_bytes) {
    // Pieces are smaller for wide codes, so that a stripe with its parity stays within a few MiB.
    const std::uint64_t fitting = 4 * MiB / scheme.fragments() / (4 * KiB) * (4 * KiB);
    // The widest RDP has the largest unit and the least room, and there one unit just fits.
    const std::uint64_t unit_bytes = coding::piece_unit_of(scheme);
    const std::uint64_t wanted = std::clamp(most_piece_bytes / (4 * KiB) * (4 * KiB), 16 * KiB, usual_piece_bytes);
    const std::uint64_t piece_bytes = std::min(fitting, wanted) / unit_bytes * unit_bytes;
    return {to_record(scheme), size_bytes, static_cast<std::uint32_t>(piece_bytes)};
}

std::uint64_t share_bytes(const coding::Scheme& scheme, std::uint64_t size_bytes) {
    return padded_piece_bytes(scheme, coding::piece_unit_of(scheme), size_bytes) * scheme.fragments_per_share();
}

Layout::Layout(const schemas::SegmentShape& shape)
    : scheme_(to_scheme(shape.code)),
      unit_bytes_(coding::piece_unit_of(scheme_)),
      size_bytes_(shape.size_bytes),
      piece_bytes_(shape.piece_bytes) {
    if (size_bytes_ == 0 || size_bytes_ > max_segment_bytes || piece_bytes_ < 4 * KiB ||
        piece_bytes_ > max_block_bytes || piece_bytes_ % unit_bytes_ != 0) {
        base::fail(base::Code::invalid, "a segment cannot have {} bytes in pieces of {}", size_bytes_, piece_bytes_);
    }
}

std::uint64_t Layout::payload_bytes(std::uint32_t stripe) const {
    return std::min(full_stripe_bytes(), size_bytes_ - stripe_offset(stripe));
}

std::uint64_t Layout::piece_bytes(std::uint32_t stripe) const {
    return padded_piece_bytes(scheme_, unit_bytes_, payload_bytes(stripe));
}

std::uint64_t Layout::block_bytes(Run pieces) const {
    if (pieces.count == 0 || pieces.first >= stripes() || pieces.count > stripes() - pieces.first ||
        pieces.count * piece_bytes_ > max_block_bytes) {
        base::fail(base::Code::invalid, "the fragment has no block of {} from piece {}", pieces.count, pieces.first);
    }
    return piece_offset(pieces.count - 1) + piece_bytes(pieces.end() - 1);
}

std::optional<std::uint32_t> Layout::first_wrong_piece(Run pieces, base::ByteView block,
                                                       std::span<const base::Digest> digests) const {
    for (std::uint32_t i = pieces.first; i < pieces.end(); ++i) {
        if (base::digest_of(piece_in(block, pieces, i)) != digests[i - pieces.first]) return i;
    }
    return std::nullopt;
}

Layout checked_layout(const schemas::SegmentRecord& record) {
    const Layout layout(record.shape);
    const unsigned fragments = layout.scheme().fragments();
    if (record.stores.size() != fragments || record.fragment_digests.size() != fragments) {
        base::fail(base::Code::damaged, "the record of segment {} does not list {} fragments", record.id.hex(),
                   fragments);
    }
    return layout;
}

}  // namespace ckpt::segment
