// The [node] section of a node's config.
#pragma once

#include <optional>
#include <string>

#include "common/base/config_file.h"
#include "common/net/address.h"

namespace ckpt::adr {

struct SpaceLimits {
    std::uint64_t quota_bytes = 20 * base::GiB;
    std::uint64_t min_free_bytes = 2 * base::GiB;  // of the disk, left for its owner
};

struct NodeConfig {
    base::Path data{};
    net::Address listen{"0.0.0.0", 7471};
    std::optional<net::Address> advertise{};
    std::string domain{};
    SpaceLimits space{};
    unsigned slots = 0;
};

NodeConfig read_node_config(const base::ConfigTable& file);

}  // namespace ckpt::adr
