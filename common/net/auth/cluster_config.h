// The [cluster] section that every config file has: how to reach the manager, and as whom.
#pragma once

#include "common/base/config/config_file.h"
#include "common/net/auth/keys.h"

namespace ckpt::net {

struct ClusterAccess {
    Identity identity{};
    Endpoint manager{};
};

// Also refuses sections that no part of the product knows.
ClusterAccess read_cluster_access(const base::ConfigTable& file);

// The section's text, for a new config. `key_file` is relative to the config's folder.
std::string cluster_section(const Endpoint& manager, const std::string& key_file, bool insecure);

}  // namespace ckpt::net
