// Turns a stripe of bytes into one piece for each fragment, and back. Pure: bytes in, bytes out.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>

#include "common/base/bytes.h"
#include "common/coding/scheme.h"

namespace ckpt::coding {

// Every piece's size is a multiple of this. Addresses need no alignment.
constexpr std::size_t piece_unit_bytes = 64;

// What the pieces of this scheme are a multiple of: an array code needs piece_unit_bytes for each of its rows.
// At most 16 KiB. The scheme must be valid.
std::size_t piece_unit_of(const Scheme& scheme);

// A stripe is `scheme.data` times as long as a piece. Callers must not assume that any fragment is plain data:
// they ask plain_offset(). Safe to use from several threads. Wrong sizes or counts throw Code::invalid.
class Code {
public:
    virtual ~Code() = default;

    // Where in the stripe this fragment's piece stands verbatim, if it does. Such a piece needs no encoding, and
    // is the cheapest to read.
    virtual std::optional<std::size_t> plain_offset(unsigned fragment, std::size_t piece_bytes) const = 0;

    // `pieces` has one entry for each fragment. Fills those that are not empty, and skips the rest.
    virtual void encode(base::ByteView stripe, std::span<const base::ByteSpan> pieces) const = 0;

    // `pieces` has one entry for each fragment, empty where it is missing. Fills all of `stripe`. A plain piece may
    // already lie in its place in `stripe`. With too few pieces, throws Code::unavailable naming the missing ones.
    virtual void decode(std::span<const base::ByteView> pieces, base::ByteSpan stripe) const = 0;
};

// Uses the active kernel. Throws Code::invalid as validate() does.
std::unique_ptr<Code> make_code(const Scheme& scheme);

}  // namespace ckpt::coding
