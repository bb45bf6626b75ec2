// What one rank has for another in a collective call: any number of parts, each of any size. It does no I/O.
//
// They travel as one message: a table of 64-bit numbers, which are their count and their sizes, and then their bytes.
#pragma once

#include <string>
#include <vector>

#include "common/base/bytes.h"

namespace ckpt::bsp {

// They arrive with no particular alignment.
using Parts = std::vector<base::SharedBytes>;

std::string table_of(const Parts& parts);

// Throws Code::damaged.
Parts split_into_parts(const base::SharedBytes& message);

}  // namespace ckpt::bsp
