// Finds a client's config, or stands an embedded cluster in for it.
#pragma once

#include <memory>
#include <optional>

#include "common/net/auth/cluster_config.h"
#include "libckpt/store/embedded_cluster.h"
#include "libckpt/store/settings.h"

namespace ckpt::store {

// `given` unless it is empty, else CKPT_CONFIG, else the first that exists of $XDG_CONFIG_HOME/ckpt/NAME.toml and
// /etc/ckpt/NAME.toml.
std::optional<base::Path> find_config(const std::string& given, const std::string& name);

struct ClientConfig {
    net::ClusterAccess access{};
    Settings settings{};                          // with the environment applied
    std::unique_ptr<EmbeddedCluster> embedded{};  // set when there is no config
};

// `ckpt_program` is where to find the `ckpt` executable, should the embedded cluster have to be started.
ClientConfig load_client_config(const std::string& given, const base::Path& ckpt_program);

// A rank of `ckpt run` reads no file: the environment has all that it needs.
ClientConfig config_for_rank(const net::ClusterAccess& access);

}  // namespace ckpt::store
