// Encodes and hashes a segment's pieces just before they are sent, while each fragment goes at its own speed.
#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "common/coding/batch/coder.h"
#include "common/segment/layout.h"

namespace ckpt::segment {

// One pass over a stripe serves all fragments that have come that far. One that has fallen behind gets a pass of its
// own later, so few coded pieces are ever kept waiting.
class PieceMaker {
public:
    struct Piece {
        base::SharedBytes bytes;
        base::Digest digest;
    };

    PieceMaker(const Layout& layout, base::SharedBytes content);

    // The fragment's next pieces. It must have that many left.
    std::vector<Piece> take(coding::Coder& coder, unsigned fragment, std::uint32_t count);

private:
    struct Fragment {
        std::uint32_t made = 0;
        std::deque<Piece> waiting;
    };

    base::SharedBytes padded_stripe(std::uint32_t stripe) const;
    void make(coding::Coder& coder, Run stripes, const std::vector<unsigned>& fragments);

    Layout layout_;
    std::unique_ptr<coding::Code> code_;
    base::SharedBytes content_;
    std::vector<Fragment> fragments_;
};

}  // namespace ckpt::segment
