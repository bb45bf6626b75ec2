// Numbers, sizes and times as people type and read them. The parsers throw Code::invalid.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "common/base/clock.h"

namespace ckpt::base {

// A whole number from `least` to `most`.
std::uint64_t parse_count(std::string_view text, std::uint64_t least, std::uint64_t most);

// "4096", "500M", "1.5GB" or "20GiB", in any letter case. K, M, G and T are powers of 1000; KiB and so on, of 1024.
std::uint64_t parse_size(std::string_view text);

// Reads a size, with or without "/s", as bytes a second.
std::uint64_t parse_rate(std::string_view text);

// "250ms", "90s", "5m", "2h", "1d" or "1h30m". A bare number is seconds.
Duration parse_duration(std::string_view text);

std::string format_size(std::uint64_t bytes);
std::string format_duration(Duration duration);

}  // namespace ckpt::base
