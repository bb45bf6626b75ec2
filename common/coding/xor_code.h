// rdp and bcode: a piece is a column of the array, and the stripe is the data cells in their order.
#pragma once

#include "common/coding/code.h"

namespace ckpt::coding {

// The scheme must be valid.
std::unique_ptr<Code> make_xor_code(const Scheme& scheme);

}  // namespace ckpt::coding
