#include "common/base/digest.h"

#if defined(__x86_64__)
#include <xxh_x86dispatch.h>  // redirects XXH3 to the widest vector unit of this CPU
#else
#include <xxhash.h>
#endif

namespace ckpt::base {

Digest digest_of(ByteView bytes) {
    XXH128_canonical_t canonical;
    XXH128_canonicalFromHash(&canonical, XXH3_128bits(bytes.data(), bytes.size()));
    return Digest::from(std::as_bytes(std::span(canonical.digest)));
}

}  // namespace ckpt::base
