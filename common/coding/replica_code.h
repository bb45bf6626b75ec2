// replica: every piece is the whole stripe.
#pragma once

#include "common/coding/code.h"

namespace ckpt::coding {

// The scheme must be valid.
std::unique_ptr<Code> make_replica_code(const Scheme& scheme);

}  // namespace ckpt::coding
