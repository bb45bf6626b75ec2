// The file of `run --sweep`: one task a line, in words as a shell would split them.
#pragma once

#include <string>
#include <vector>

#include "common/base/os/file.h"

namespace ckpt::jobs {

// Empty lines are no tasks. Throws Code::invalid, naming the line.
std::vector<std::vector<std::string>> read_sweep_file(const base::Path& path);

}  // namespace ckpt::jobs
