// The most that a user can ask for. docs/reference/limits.md states each, so they may rise but never fall.
#pragma once

#include <cstdint>

#include "common/base/bytes.h"

namespace ckpt::base {

constexpr std::uint64_t max_message_bytes = 128 * MiB;

// The longest name of a job or a region.
constexpr std::size_t max_name_bytes = 255;

constexpr unsigned max_ranks = 16384;

// These two are for one rank's part of a checkpoint. Folders and links count as files.
constexpr std::size_t max_regions = 100'000;
constexpr std::size_t max_files = 1'000'000;

// The manager counts these for each connection.
constexpr unsigned max_requests_per_second = 5000;

}  // namespace ckpt::base
