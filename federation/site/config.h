// The [federation] section of the manager's config.
#pragma once

#include "common/base/clock.h"
#include "common/base/config/config_file.h"
#include "common/net/auth/cluster_config.h"

namespace ckpt::federation {

struct Config {
    std::string name{};
    std::string address{};  // at which peers reach this manager
    unsigned keep = 2;
    base::Duration check_every = std::chrono::seconds(30);
    base::Duration repair_delay = std::chrono::hours(6);
    std::string obstacle{};  // why this cluster can have no peers, if it cannot. Not a setting.
};

Config read_config(const base::ConfigTable& file, const net::ClusterAccess& access);

}  // namespace ckpt::federation
