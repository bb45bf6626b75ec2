#pragma once

#include <string>
#include <vector>

namespace ckpt::cli {

// Parses the arguments after the program's name, runs the command, and returns its exit status.
int run_command_line(std::vector<std::string> arguments);

}  // namespace ckpt::cli
