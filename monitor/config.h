// The [status] section of the manager's config.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/base/config/config_file.h"
#include "common/net/address.h"

namespace ckpt::monitor {

// The default values are those of the embedded cluster, which has no config file.
struct Config {
    std::optional<net::Address> listen{};
    bool is_explicit = false;          // the config names the address, so failing to listen is an error
    std::vector<std::string> hosts{};  // the names under which the page may be asked for, besides localhost
    bool has_daemons = false;          // if false, the manager and the node come and go with every command
};

Config read_config(const base::ConfigTable& file);

}  // namespace ckpt::monitor
