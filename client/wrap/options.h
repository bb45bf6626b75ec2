// What the user has asked of `wrap`.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/connection/setting_flags.h"
#include "client/wrap/selection.h"
#include "common/base/clock.h"

namespace ckpt::wrap {

struct Options {
    std::string job;  // empty for that of the settings
    std::string folder;
    Patterns patterns;
    std::optional<std::string> resume;  // a shell command to run in place of `command` after a restore
    base::Duration settle = std::chrono::seconds(1);
    int checkpoint_exit_code = 85;  // the one that HTCondor uses
    int stop_exit_code = 0;
    client::SettingFlags settings;
    std::vector<std::string> command;
};

}  // namespace ckpt::wrap
