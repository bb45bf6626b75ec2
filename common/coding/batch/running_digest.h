// base::digest_of(), for bytes that come a slice at a time.
#pragma once

#include <memory>

#include "common/base/ids.h"

struct XXH3_state_s;

namespace ckpt::coding {

class RunningDigest {
public:
    RunningDigest();

    void add(base::ByteView bytes);
    base::Digest digest() const;

private:
    std::unique_ptr<XXH3_state_s, void (*)(XXH3_state_s*)> state_;
};

}  // namespace ckpt::coding
