// `drain`, `backup`, `recover-catalog`, `pause` and `resume`, with their arguments parsed.
#pragma once

#include <optional>
#include <string>

#include "cli/options/global_options.h"
#include "common/base/clock.h"

namespace ckpt::cli {

int drain_node(const GlobalOptions& global, const std::string& node, bool undo);
int back_up_manager(const GlobalOptions& global, const std::string& file);
int recover_catalog(const GlobalOptions& global, bool without_missing_nodes);

// With no length, until it is resumed.
int pause_node(const GlobalOptions& global, std::optional<base::Duration> length);
int resume_node(const GlobalOptions& global);

}  // namespace ckpt::cli
