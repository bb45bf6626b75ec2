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

// How threads share out the coding.
enum class Split {
    stripes,  // each makes every output of a stripe, or of a range of its bytes
    rows,     // each makes one output at a time from all of the inputs, as Arslan does
};

class Work;

// A stripe is `scheme.data` times as long as a piece. Callers must not assume that any fragment is plain data:
// they ask plain_offset(). Safe to use from several threads. Wrong sizes or counts throw Code::invalid.
class Code {
public:
    virtual ~Code() = default;

    // Where in the stripe this fragment's piece stands verbatim, if it does. Such a piece needs no encoding, and
    // is the cheapest to read.
    virtual std::optional<std::size_t> plain_offset(unsigned fragment, std::size_t piece_bytes) const = 0;

    // `pieces` has one entry for each fragment. Fills those that are not empty, and skips the rest.
    void encode(base::ByteView stripe, std::span<const base::ByteSpan> pieces) const;

    // `pieces` has one entry for each fragment, empty where it is missing. Fills all of `stripe`. A plain piece may
    // already lie in its place in `stripe`. With too few pieces, throws Code::unavailable naming the missing ones.
    void decode(std::span<const base::ByteView> pieces, base::ByteSpan stripe) const;

    // The same two, checked but not yet carried out, for a Coder to share among threads.
    virtual Work plan_encode(base::ByteView stripe, std::span<const base::ByteSpan> pieces, Split split) const = 0;
    virtual Work plan_decode(std::span<const base::ByteView> pieces, base::ByteSpan stripe, Split split) const = 0;

    // Work that fills the entries of `wanted` that are not empty, from `pieces` as decode() takes them: first the lost
    // data, and from that the lost parity. A wanted piece may overlap no given one, unless it is that very piece.
    virtual Work plan_rebuild(std::span<const base::ByteView> pieces, std::span<const base::ByteSpan> wanted,
                              Split split) const = 0;
};

// Uses the active kernel. Throws Code::invalid as validate() does.
std::unique_ptr<Code> make_code(const Scheme& scheme);

}  // namespace ckpt::coding
