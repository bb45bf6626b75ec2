#pragma once

#include <span>

#include "common/base/bytes.h"
#include "common/base/ids.h"

namespace ckpt::base {

// Detects damage, not forgery: XXH3 is no cryptographic hash.
Digest digest_of(ByteView bytes);

// The digest of a list of digests, laid end to end.
inline Digest digest_of_list(std::span<const Digest> digests) {
    return digest_of(std::as_bytes(digests));
}

}  // namespace ckpt::base
