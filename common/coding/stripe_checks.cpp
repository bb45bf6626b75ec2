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
    if (left.empty() || right.empty()) return false;
    return address_of(left) < address_of(right) + right.size() && address_of(right) < address_of(left) + left.size();
}

template <typename Piece>
void check_sizes(const Scheme& scheme, std::span<const Piece> pieces, std::size_t piece_bytes) {
    if (pieces.size() != scheme.fragments()) {
        base::fail(base::Code::invalid, "{} has {}, but was given {}", to_string(scheme),
                   base::counted(scheme.fragments(), "fragment"), base::counted(pieces.size(), "piece"));
    }
    for (unsigned fragment = 0; fragment < pieces.size(); ++fragment) {
        if (!pieces[fragment].empty() && pieces[fragment].size() != piece_bytes) {
            base::fail(base::Code::invalid, "the piece of fragment {} has {} bytes, but its stripe needs {}", fragment,
                       pieces[fragment].size(), piece_bytes);
        }
    }
}

template <typename Piece>
std::size_t check_layout(const Code& code, const Scheme& scheme, base::ByteView stripe, std::span<const Piece> pieces) {
    if (const std::size_t unit_bytes = scheme.data * piece_unit_of(scheme); stripe.size() % unit_bytes != 0) {
        base::fail(base::Code::invalid, "a stripe of {} must be a multiple of {} bytes, not {}", to_string(scheme),
                   unit_bytes, stripe.size());
    }
    const std::size_t piece_bytes = stripe.size() / scheme.data;
    check_sizes(scheme, pieces, piece_bytes);
    for (unsigned fragment = 0; fragment < pieces.size(); ++fragment) {
        const base::ByteView piece = pieces[fragment];
        if (overlap(piece, stripe) &&
            code.plain_offset(fragment, piece_bytes) != address_of(piece) - address_of(stripe)) {
            base::fail(base::Code::invalid, "the piece of fragment {} overlaps the stripe, out of its place", fragment);
        }
    }
    return piece_bytes;
}

void check_enough(const Scheme& scheme, std::span<const base::ByteView> pieces) {
    const std::size_t absent = std::ranges::count_if(pieces, &base::ByteView::empty);
    if (absent <= scheme.parity) return;

    std::vector<std::string> missing;
    for (unsigned fragment = 0; fragment < pieces.size(); ++fragment) {
        if (pieces[fragment].empty()) missing.push_back(std::to_string(fragment));
    }
    base::fail(base::Code::unavailable, "{} needs {} of its {}, but has {}; missing: {}", to_string(scheme),
               scheme.data, base::counted(scheme.fragments(), "fragment"), pieces.size() - absent, base::join(missing));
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
    if (!stripe.empty()) check_enough(scheme, pieces);
    return piece_bytes;
}

std::size_t check_rebuild(const Scheme& scheme, std::span<const base::ByteView> pieces,
                          std::span<const base::ByteSpan> wanted) {
    std::size_t piece_bytes = 0;
    for (const base::ByteView piece : pieces) piece_bytes = std::max(piece_bytes, piece.size());
    for (const base::ByteView piece : wanted) piece_bytes = std::max(piece_bytes, piece.size());
    check_piece(scheme, 0, piece_bytes);
    check_sizes(scheme, pieces, piece_bytes);
    check_sizes(scheme, wanted, piece_bytes);
    for (unsigned made = 0; made < wanted.size(); ++made) {
        if (wanted[made].empty() || (!pieces[made].empty() && wanted[made].data() == pieces[made].data())) continue;
        for (unsigned given = 0; given < pieces.size(); ++given) {
            if (!overlap(wanted[made], pieces[given])) continue;
            base::fail(base::Code::invalid, "the wanted piece of fragment {} overlaps the given one of fragment {}",
                       made, given);
        }
    }
    if (piece_bytes != 0) check_enough(scheme, pieces);
    return piece_bytes;
}

}  // namespace ckpt::coding
