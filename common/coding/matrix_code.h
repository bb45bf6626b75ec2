// ida: the data pieces verbatim, then parity pieces that are weighted sums of them.
// Also parity, because the first of those sums is plain XOR, and paired, which differs only in where fragments go.
#pragma once

#include "common/coding/code.h"
#include "common/coding/kernel.h"

namespace ckpt::coding {

// The scheme must be valid.
std::unique_ptr<Code> make_matrix_code(const Scheme& scheme, const Kernel& kernel);

}  // namespace ckpt::coding
