// `cluster up` and `cluster down`.
#include <fmt/core.h>

#include "cli/local_cluster/commands.h"
#include "cli/output/json.h"
#include "common/base/text.h"

namespace ckpt::cli {

int cluster_up(const GlobalOptions& global, const local_cluster::Options& options) {
    const auto [config, nodes, started, page] = local_cluster::bring_up(options);
    print_result(
        global.json,
        Json::object(
            {{"config", config.native()}, {"nodes", nodes}, {"started", started}, {"page", text_or_null(page)}}),
        fmt::format("A manager and {} are up{}. To use them:\n  export CKPT_CONFIG={}",
                    base::counted(nodes.size(), "node"), page.empty() ? "" : " (status page: " + page + ")",
                    base::shell_word(config.native())));
    return 0;
}

int cluster_down(const GlobalOptions& global, const std::string& folder) {
    const std::size_t stopped = local_cluster::shut_down(folder);
    print_result(global.json, Json::object({{"stopped", stopped}}),
                 fmt::format("Stopped {}.", base::counted(stopped, "daemon")));
    return 0;
}

}  // namespace ckpt::cli
