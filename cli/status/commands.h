// `status` and `events`, with their arguments parsed.
#pragma once

#include "cli/commands/commands.h"
#include "schemas/status.h"

namespace ckpt::cli {

struct StatusOptions {
    bool all = false;
    bool watch = false;
    std::optional<base::Duration> every;
};
int show_status(const Common& common, const StatusOptions& options);

struct EventOptions {
    schemas::ListEvents filter{};
    std::optional<std::uint64_t> limit;
    bool follow = false;
};
int show_events(const Common& common, const EventOptions& options);

}  // namespace ckpt::cli
