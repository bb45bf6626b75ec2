// Protects a program that writes its own restart files.
#pragma once

#include "client/progress/meter.h"
#include "client/wrap/options.h"

namespace ckpt::wrap {

// Restores the folder, runs the program, and stores the files that it finishes. Returns the program's status as a shell
// reports it. `config_file` is as client::Connection takes it.
//
// Under `ckpt run`, a job that was told to save and stop throws the error of its last save if that has failed.
int run_wrapped(const std::string& config_file, const Options& options, const progress::StartMeter& start_meter);

}  // namespace ckpt::wrap
