#include "common/coding/stripe_checks.h"

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "common/base/error.h"
#include "common/base/text.h"

namespace ckpt::coding {
namespace {

std::uintptr_t address_of(base::ByteView bytes) {
    return reinterpret_cast<std::uintptr_t>(bytes.data());
}

bool overlap(base::ByteView left, base::ByteView right) {
    return address_of(left) < address_of(right) + right.size() && address_of(right) < address_of(left) + left.size();
}

template <typename Piece>
std::size_t check_layout(const Code& code, const Scheme& scheme, base::ByteView stripe, std::span<const Piece> pieces) {
    if (pieces.size() != scheme.fragments()) {
        base::fail(base::Code::invalid, "{} has {}, but was given {}", to_string(scheme),
                   base::counted(scheme.fragments(), "fragment"), base::counted(pieces.size(), "piece"));
    }
    if (const std::size_t unit_bytes = scheme.data * piece_unit_of(scheme); stripe.size() % unit_bytes != 0) {
        base::fail(base::Code::invalid, "a stripe of {} must be a multiple of {} bytes, not {}", to_string(scheme),
                   unit_bytes, stripe.size());
    }
    const std::size_t piece_bytes = stripe.size() / scheme.data;
    for (unsigned fragment = 0; fragment < pieces.size(); ++fragment) {
        const base::ByteView piece = pieces[fragment];
        if (piece.empty()) continue;
        if (piece.size() != piece_bytes) {
            base::fail(base::Code::invalid, "the piece of fragment {} has {} bytes, but its stripe needs {}", fragment,
                       piece.size(), piece_bytes);
        }
        if (overlap(piece, stripe) &&
            code.plain_offset(fragment, piece_bytes) != address_of(piece) - address_of(stripe)) {
            base::fail(base::Code::invalid, "the piece of fragment {} overlaps the stripe, out of its place", fragment);
        }
    }
    return piece_bytes;
}

}  // namespace

void check_piece(const Scheme& scheme, unsigned fragment, std::size_t piece_bytes) {
    if (fragment >= scheme.fragments()) {
        base::fail(base::Code::invalid, "{} has no fragment {}", to_string(scheme), fragment);
    }
    if (piece_bytes % piece_unit_of(scheme) != 0) {
        base::fail(base::Code::invalid, "a piece must be a multiple of {} bytes, not {}", piece_unit_of(scheme),
                   piece_bytes);
    }
}

std::size_t check_encode(const Code& code, const Scheme& scheme, base::ByteView stripe,
                         std::span<const base::ByteSpan> pieces) {
    return check_layout(code, scheme, stripe, pieces);
}

std::size_t check_decode(const Code& code, const Scheme& scheme, std::span<const base::ByteView> pieces,
                         base::ByteView stripe) {
    const std::size_t piece_bytes = check_layout(code, scheme, stripe, pieces);
    const std::size_t absent = std::ranges::count_if(pieces, &base::ByteView::empty);
    if (stripe.empty() || absent <= scheme.parity) return piece_bytes;

    std::vector<std::string> missing;
    for (unsigned fragment = 0; fragment < pieces.size(); ++fragment) {
        if (pieces[fragment].empty()) missing.push_back(std::to_string(fragment));
    }
    base::fail(base::Code::unavailable, "{} needs {} of its {}, but has {}; missing: {}", to_string(scheme),
               scheme.data, base::counted(scheme.fragments(), "fragment"), pieces.size() - absent, base::join(missing));
}

}  // namespace ckpt::coding
