// `manager`, `node` and `embedded`, which return when the daemon ends.
#pragma once

#include <string>

#include "cli/options/global_options.h"

namespace ckpt::cli {

// `backup` is from --restore, and empty without it.
int run_manager(const GlobalOptions& global, const std::string& backup);
int run_node(const GlobalOptions& global);
int run_embedded_host(const std::string& folder);

}  // namespace ckpt::cli
