// The parts of Code's contract that are the same for every code.
#pragma once

#include "common/coding/code.h"

namespace ckpt::coding {

// Throws Code::invalid for a fragment that the scheme lacks, or a size that no piece has.
void check_piece(const Scheme& scheme, unsigned fragment, std::size_t piece_bytes);

// Both return the size of a piece. They throw Code::invalid for wrong sizes or counts, and for a piece that overlaps
// the stripe anywhere but in its own plain place, where it would be overwritten while in use.
std::size_t check_encode(const Code& code, const Scheme& scheme, base::ByteView stripe,
                         std::span<const base::ByteSpan> pieces);

// Also throws Code::unavailable, naming the missing fragments, when a stripe that is not empty has too few pieces.
std::size_t check_decode(const Code& code, const Scheme& scheme, std::span<const base::ByteView> pieces,
                         base::ByteView stripe);

// Throws as check_decode() does, and for a wanted piece that overlaps a given one other than itself.
std::size_t check_rebuild(const Scheme& scheme, std::span<const base::ByteView> pieces,
                          std::span<const base::ByteSpan> wanted);

}  // namespace ckpt::coding
