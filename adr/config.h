// The [node] section of a node's config.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/base/clock.h"
#include "common/base/config/config_file.h"
#include "common/net/address.h"
#include "schemas/membership.h"

namespace ckpt::adr {

struct SpaceLimits {
    std::uint64_t quota_bytes = 20 * base::GiB;
    std::uint64_t min_free_bytes = 2 * base::GiB;  // of the disk, left for its owner
};

struct TrafficLimits {
    std::uint64_t bytes_per_second = 0;               // 0 is no limit
    std::uint64_t busy_bytes_per_second = 2'000'000;  // 0 is no reads at all
};

struct IdRange {
    std::uint32_t first = 0;
    std::uint32_t last = 0;

    bool is_none() const { return first == 0; }
};

struct NodeConfig {
    base::Path data{};
    net::Address listen{"0.0.0.0", 7471};
    std::optional<net::Address> advertise{};
    std::string domain{};
    std::vector<schemas::DomainLabel> labels{};
    SpaceLimits space{};
    TrafficLimits traffic{};
    bool idle_priority = false;
    base::Duration scrub_every = std::chrono::days(7);

    unsigned slots = 0;
    std::optional<base::Path> work{};
    base::Duration grace = std::chrono::seconds(30);
    std::optional<IdRange> rank_ids{};
    // For each of these, 0 is no limit.
    std::uint64_t rank_memory_bytes = 0;
    std::uint64_t rank_processes = 0;
    std::uint64_t rank_open_files = 0;
    std::uint64_t rank_file_bytes = 0;

    bool ranks_share_user = false;  // this is not read from the file; the node finds it out when it starts
};

// A machine that is not `dedicated` has an owner, so its defaults leave the CPU and the disk to them. Throws
// Code::invalid.
NodeConfig read_node_config(const base::ConfigTable& file, bool dedicated);

}  // namespace ckpt::adr
