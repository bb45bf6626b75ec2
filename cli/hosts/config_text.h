// Text for the config files that `ckpt` writes.
#pragma once

#include <fmt/core.h>

#include <string>

#include "common/net/keys.h"

namespace ckpt::cli {

// `key_file` is relative to the config's folder.
inline std::string cluster_section(const net::Endpoint& manager, const std::string& key_file, bool insecure) {
    return fmt::format("[cluster]\nmanager = \"{}\"\nmanager_key = \"{}\"\nkey_file = \"{}\"\ninsecure = {}\n",
                       manager.address, manager.key.hex(), key_file, insecure);
}

}  // namespace ckpt::cli
