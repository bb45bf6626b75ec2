// A job's spec as the hexadecimal text in which it reaches a rank's first process.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "schemas/jobs.h"

namespace ckpt::launch {

// Tells a rank the name of the machine that `ckpt run` was started on.
constexpr const char* submit_host_variable = "CKPT_SUBMIT_HOST";

// Nothing if the text is empty or not hexadecimal.
inline std::optional<schemas::JobSpec> spec_from_hex(std::string_view hex) {
    std::vector<std::byte> bytes(hex.size() / 2);
    if (bytes.empty() || !base::from_hex(hex, bytes)) return std::nullopt;
    return schemas::decode<schemas::JobSpec>(bytes);
}

}  // namespace ckpt::launch
