// `stage`, which an agent starts in place of a rank.
#pragma once

#include <string>
#include <vector>

namespace ckpt::cli {

int stage_rank(const std::vector<std::string>& arguments);

}  // namespace ckpt::cli
