// `ckpt stage`, which an agent starts in place of a rank. It fetches what the node lacks and becomes the program, or if
// there are outputs, waits for the program and stores them. So all of that happens at the rank's priority, with the
// rank's key, and ends when the rank is killed.
#pragma once

#include <string>
#include <vector>

namespace ckpt::shipping {

// The arguments are the job's spec in hexadecimal, the rank's private folder, and the program's own arguments. Returns
// the status to exit with, unless this process has become the program.
int stage_rank(const std::vector<std::string>& arguments);

}  // namespace ckpt::shipping
