// `cluster up` and `cluster down`, with their arguments parsed.
#pragma once

#include <optional>
#include <string>

#include "cli/options/global_options.h"

namespace ckpt::cli {

struct LocalClusterOptions {
    std::string folder;
    std::optional<unsigned> nodes;
    std::optional<unsigned> slots;
    bool insecure = false;
};
int cluster_up(const GlobalOptions& global, const LocalClusterOptions& options);
int cluster_down(const GlobalOptions& global, const std::string& folder);

}  // namespace ckpt::cli
