// `manager`, `node` and `embedded`.
#include "cli/daemons/commands.h"
#include "cli/output/table.h"
#include "daemons/embedded/embedded_host.h"
#include "daemons/manager/manager_daemon.h"
#include "daemons/node/node_daemon.h"
#include "daemons/process/daemon.h"

namespace ckpt::cli {

int run_manager(const GlobalOptions& global, const std::string& backup) {
    daemons::run_manager(daemons::load_daemon_config(global.config, "manager"), backup);
    return 0;
}

int run_node(const GlobalOptions& global) {
    daemons::run_node(daemons::load_daemon_config(global.config, "node"));
    return 0;
}

int run_embedded_host(const std::string& folder) {
    // The process that started this one waits for a line, which tells it that the cluster is ready.
    daemons::run_embedded(folder, [] { print_line(""); });
    return 0;
}

}  // namespace ckpt::cli
