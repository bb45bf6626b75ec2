// NumPy's .npy format.
#pragma once

#include <string>

#include "libckpt/regions/region.h"

namespace ckpt::contents {

// What comes before the data in a NumPy .npy file, for packed elements in C order and this machine's byte order.
// Its length is a multiple of 64.
std::string npy_header(const std::vector<schemas::Field>& fields, const regions::Extents& shape);

}  // namespace ckpt::contents
