// `status` and `events`, with their arguments parsed.
#pragma once

#include <optional>

#include "cli/options/global_options.h"
#include "common/base/clock.h"
#include "schemas/status.h"

namespace ckpt::cli {

struct StatusOptions {
    bool all = false;
    bool watch = false;
    std::optional<base::Duration> every;
};
int show_status(const GlobalOptions& global, const StatusOptions& options);

struct EventOptions {
    schemas::ListEvents filter{};
    std::optional<std::uint64_t> limit;
    bool follow = false;
};
int show_events(const GlobalOptions& global, const EventOptions& options);

}  // namespace ckpt::cli
