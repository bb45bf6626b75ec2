#include "common/coding/batch/running_digest.h"

#if defined(__x86_64__)
#include <xxh_x86dispatch.h>  // redirects XXH3 to the widest vector unit of this CPU
#else
#include <xxhash.h>
#endif

#include <new>

namespace ckpt::coding {

RunningDigest::RunningDigest() : state_(XXH3_createState(), [](XXH3_state_t* state) { XXH3_freeState(state); }) {
    if (!state_) throw std::bad_alloc();
    XXH3_128bits_reset(state_.get());
}

void RunningDigest::add(base::ByteView bytes) {
    XXH3_128bits_update(state_.get(), bytes.data(), bytes.size());
}

base::Digest RunningDigest::digest() const {
    XXH128_canonical_t canonical;
    XXH128_canonicalFromHash(&canonical, XXH3_128bits_digest(state_.get()));
    return base::Digest::from(std::as_bytes(std::span(canonical.digest)));
}

}  // namespace ckpt::coding
