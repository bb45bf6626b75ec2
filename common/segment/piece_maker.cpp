#include "common/segment/piece_maker.h"

#include <algorithm>

#include "common/base/digest.h"

namespace ckpt::segment {

PieceMaker::PieceMaker(const Layout& layout, base::SharedBytes content)
    : layout_(layout),
      code_(coding::make_code(layout.scheme())),
      content_(std::move(content)),
      fragments_(layout.scheme().fragments()) {}

std::vector<PieceMaker::Piece> PieceMaker::take(unsigned fragment, std::uint32_t count) {
    constexpr std::uint32_t most_spare_pieces = 8;
    std::deque<Piece>& waiting = fragments_[fragment].waiting;
    while (waiting.size() < count) {
        const std::uint32_t stripe = fragments_[fragment].made;
        std::vector<unsigned> due;
        for (unsigned i = 0; i < fragments_.size(); ++i) {
            const bool has_room = fragments_[i].waiting.size() < count + most_spare_pieces ||
                                  code_->plain_offset(i, layout_.piece_bytes(stripe));
            if (fragments_[i].made == stripe && has_room) due.push_back(i);
        }
        make(stripe, due);
    }
    std::vector<Piece> taken(waiting.begin(), waiting.begin() + count);
    waiting.erase(waiting.begin(), waiting.begin() + count);
    return taken;
}

base::SharedBytes PieceMaker::padded_stripe(std::uint32_t stripe) const {
    base::SharedBytes bytes = content_.slice(layout_.stripe_offset(stripe), layout_.payload_bytes(stripe));
    const std::size_t padded_bytes = layout_.piece_bytes(stripe) * layout_.scheme().data;
    if (bytes.view.size() == padded_bytes) return bytes;
    const base::Buffer padded(padded_bytes);
    std::fill(std::ranges::copy(bytes.view, padded.span().begin()).out, padded.span().end(), std::byte{0});
    return padded.share();
}

void PieceMaker::make(std::uint32_t stripe, const std::vector<unsigned>& fragments) {
    const std::size_t piece_bytes = layout_.piece_bytes(stripe);
    const base::SharedBytes bytes = padded_stripe(stripe);
    std::vector<base::SharedBytes> pieces(fragments_.size());
    std::vector<base::ByteSpan> to_encode(fragments_.size());
    for (const unsigned i : fragments) {
        if (const auto offset = code_->plain_offset(i, piece_bytes)) {
            pieces[i] = bytes.slice(*offset, piece_bytes);
        } else {
            const base::Buffer coded(piece_bytes);
            to_encode[i] = coded.span();
            pieces[i] = coded.share();
        }
    }
    code_->encode(bytes.view, to_encode);
    for (const unsigned i : fragments) {
        fragments_[i].waiting.push_back({pieces[i], base::digest_of(pieces[i].view)});
        ++fragments_[i].made;
    }
}

}  // namespace ckpt::segment
