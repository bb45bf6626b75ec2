// From a segment's content to the parcels that other clusters keep, and back. Pure: bytes in, bytes out.
#pragma once

#include <map>

#include "common/base/bytes.h"
#include "schemas/remote.h"

namespace ckpt::federation {

// A parcel travels in chunks, which are small enough for a slow link to show a sign of life before it counts as dead.
constexpr std::size_t chunk_bytes = 128 * base::KiB;
// This is room for a segment and the padding of the widest code.
constexpr std::size_t max_parcel_bytes = 65 * base::MiB;

// Codes those fragments, end to end, and records the digests that the segment lacks.
// Throws Code::damaged if one that it has does not match.
base::SharedBytes make_parcel(schemas::RemoteSegment& segment, base::ByteView content,
                              const std::vector<std::uint16_t>& fragments);

// Takes whole fragments, by index. Throws Code::damaged unless the result matches the segment's digest.
base::SharedBytes decode_segment(const schemas::RemoteSegment& segment,
                                 const std::map<std::uint16_t, base::Buffer>& fragments);

}  // namespace ckpt::federation
