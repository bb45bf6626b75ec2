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

}  // namespace ckpt::net
