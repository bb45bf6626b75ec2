// `node`.
#include "cli/commands/commands.h"
#include "cli/hosts/daemon.h"
#include "cli/hosts/node_host.h"
#include "common/base/thread.h"

namespace ckpt::cli {

int run_node(const Common& common) {
    const base::ConfigTable file = load_daemon_config(common.config, "node");
    const adr::owner::Config owner = adr::owner::read_config(file);
    const adr::NodeConfig config = adr::read_node_config(file, owner.dedicated);
    const net::ClusterAccess access = net::read_cluster_access(file);
    Daemon daemon(config.data, read_daemon_config(file, config.data));
    if (config.idle_priority) base::yield_to_other_sessions();
    NodeHost host(daemon.loop(), access, config, owner);
    daemon.on_terminate([&] { host.leave([&] { daemon.loop().stop(); }); });
    announce("node", host.repository().address(), access.identity);
    daemon.run();
    return 0;
}

}  // namespace ckpt::cli
