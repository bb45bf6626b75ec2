// `identity` and `keygen`, with their arguments parsed.
#pragma once

#include <string>

#include "cli/options/global_options.h"

namespace ckpt::cli {

int show_identity(const GlobalOptions& global, const std::string& key_file);
int make_data_key(const GlobalOptions& global, const std::string& key_file);

}  // namespace ckpt::cli
