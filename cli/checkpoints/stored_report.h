// What `put` and `import` print when they are done.
#pragma once

#include "cli/options/global_options.h"
#include "libckpt/store/writer.h"

namespace ckpt::cli {

void print_stored(const GlobalOptions& global, const std::string& job, const store::Committed& stored,
                  base::Duration took);

}  // namespace ckpt::cli
