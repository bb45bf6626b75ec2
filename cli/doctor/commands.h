// `doctor`, with its arguments parsed.
#pragma once

#include "cli/options/global_options.h"
#include "common/base/clock.h"

namespace ckpt::cli {

// `timeout` is how long each daemon has to answer.
int run_doctor(const GlobalOptions& global, base::Duration timeout);

}  // namespace ckpt::cli
