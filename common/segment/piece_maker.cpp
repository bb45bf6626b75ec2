#include "common/segment/piece_maker.h"

#include <algorithm>

namespace ckpt::segment {

PieceMaker::PieceMaker(const Layout& layout, base::SharedBytes content)
    : layout_(layout),
      code_(coding::make_code(layout.scheme())),
      content_(std::move(content)),
      fragments_(layout.scheme().fragments()) {}

std::vector<PieceMaker::Piece> PieceMaker::take(coding::Coder& coder, unsigned fragment, std::uint32_t count) {
    constexpr std::uint32_t most_spare_pieces = 8;
    std::deque<Piece>& waiting = fragments_[fragment].waiting;
    if (waiting.size() < count) {
        const Run stripes{fragments_[fragment].made, count - static_cast<std::uint32_t>(waiting.size())};
        std::vector<unsigned> due;
        for (unsigned i = 0; i < fragments_.size(); ++i) {
            const bool has_room = fragments_[i].waiting.size() < count + most_spare_pieces ||
                                  code_->plain_offset(i, layout_.piece_bytes(stripes.first));
            if (fragments_[i].made >= stripes.first && has_room) due.push_back(i);
        }
        make(coder, stripes, due);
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
    std::fill(std::copy(bytes.view.begin(), bytes.view.end(), padded.span().begin()), padded.span().end(),
              std::byte{0});
    return padded.share();
}

// Passes over the pieces that a fragment has already.
void PieceMaker::make(coding::Coder& coder, Run stripes, const std::vector<unsigned>& fragments) {
    std::vector<base::SharedBytes> contents;
    std::vector<coding::Encoding> batch;
    std::vector<std::vector<base::SharedBytes>> pieces;
    for (std::uint32_t stripe = stripes.first; stripe < stripes.end(); ++stripe) {
        const std::size_t piece_bytes = layout_.piece_bytes(stripe);
        const base::SharedBytes& bytes = contents.emplace_back(padded_stripe(stripe));
        batch.push_back({bytes.view, std::vector<base::ByteSpan>(fragments_.size())});
        pieces.emplace_back(fragments_.size());
        for (const unsigned i : fragments) {
            if (fragments_[i].made > stripe) continue;
            if (const auto offset = code_->plain_offset(i, piece_bytes)) {
                pieces.back()[i] = bytes.slice(*offset, piece_bytes);
            } else {
                const base::Buffer coded(piece_bytes);
                batch.back().pieces[i] = coded.span();
                pieces.back()[i] = coded.share();
            }
        }
    }
    const coding::BatchDigests digests = coder.encode_and_hash(*code_, batch);
    for (std::size_t at = 0; at < batch.size(); ++at) {
        for (const unsigned i : fragments) {
            if (pieces[at][i].view.empty()) continue;
            fragments_[i].waiting.push_back({pieces[at][i], digests[at][i]});
            ++fragments_[i].made;
        }
    }
}

}  // namespace ckpt::segment
