// `manager`.
#include "cli/daemons/commands.h"
#include "daemons/manager/manager_host.h"
#include "daemons/process/daemon.h"

namespace ckpt::cli {

int run_manager(const GlobalOptions& global) {
    const base::ConfigTable file = daemons::load_daemon_config(global.config, "manager");
    const cdrm::ManagerConfig config = cdrm::read_manager_config(file);
    const net::ClusterAccess access = net::read_cluster_access(file);
    if (access.identity.keys.public_key != access.manager.key) {
        file.table("cluster").reject(
            "manager_key", "it is not the public key of key_file, which is " + access.identity.keys.public_key.hex());
    }
    const federation::Config peering = federation::read_config(file, access);
    const monitor::Config status = monitor::read_config(file);
    daemons::Daemon daemon(config.data, daemons::read_daemon_config(file, config.data));
    daemons::ManagerHost host(daemon.loop(), access.identity, config, peering, status);
    daemon.on_reload("reloaded the config's quotas; any other setting needs a restart", [&] {
        host.quotas().set_limits(cdrm::read_manager_config(base::ConfigTable::load(file.file())).quotas);
    });
    daemons::announce("manager", host.address(), access.identity);
    daemon.run();
    return 0;
}

}  // namespace ckpt::cli
