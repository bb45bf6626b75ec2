// What a user asks of `ckpt run`.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/connection/setting_flags.h"

namespace ckpt::jobs {

struct RunOptions {
    std::string config{};  // empty for the usual one
    std::optional<unsigned> ranks{};
    unsigned least_ranks = 0;  // the lower end of a range of ranks, or 0
    std::string job{};
    client::SettingFlags settings{};
    std::vector<std::string> environment{};
    std::vector<std::string> inputs{};
    std::vector<std::string> outputs{};
    std::string sweep{};
    std::optional<std::string> launcher{};
    std::optional<unsigned> retries{};
    bool detach = false;
    std::vector<std::string> command{};
};

}  // namespace ckpt::jobs
