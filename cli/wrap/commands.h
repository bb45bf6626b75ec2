// `wrap`, with its arguments parsed.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/options/global_options.h"
#include "client/connection/setting_flags.h"
#include "client/wrap/selection.h"
#include "common/base/clock.h"

namespace ckpt::cli {

struct WrapOptions {
    std::string job;
    std::string folder;
    Patterns patterns;
    std::optional<std::string> resume;  // for the shell
    base::Duration settle = std::chrono::seconds(1);
    int checkpoint_exit_code = 85;  // HTCondor's
    int stop_exit_code = 0;
    client::SettingFlags settings;
    std::vector<std::string> command;
};
int wrap_program(const GlobalOptions& global, const WrapOptions& options);

}  // namespace ckpt::cli
