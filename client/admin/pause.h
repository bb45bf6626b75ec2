// Finds the node on this machine for `pause` and `resume`, which need its config but no key.
#pragma once

#include <string>

#include "common/base/os/file.h"

namespace ckpt::admin {

// Returns the socket on which the node listens to its owner. `config_file` may be empty, for the machine's own node.
// Throws Code::invalid unless that is a node's config.
base::Path find_pause_socket(const std::string& config_file);

}  // namespace ckpt::admin
