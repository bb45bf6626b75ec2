// `cluster up` and `cluster down`, with their arguments parsed.
#pragma once

#include <string>

#include "cli/options/global_options.h"
#include "client/local_cluster/local_cluster.h"

namespace ckpt::cli {

int cluster_up(const GlobalOptions& global, const local_cluster::Options& options);
int cluster_down(const GlobalOptions& global, const std::string& folder);

}  // namespace ckpt::cli
