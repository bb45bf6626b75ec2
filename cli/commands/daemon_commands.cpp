// `manager` and `node`.
#include "cli/commands/commands.h"
#include "cli/hosts/daemon.h"
#include "cli/hosts/manager_host.h"
#include "cli/hosts/node_host.h"
#include "common/base/log.h"
#include "common/base/thread.h"
#include "common/coding/kernel.h"
#include "libckpt/store/client_config.h"

namespace ckpt::cli {
namespace {

base::ConfigTable load_daemon_config(const Common& common, const std::string& name) {
    const std::optional<base::Path> path = store::find_config(common.config, name);
    if (!path) {
        base::fail(base::Code::invalid,
                   "a {0} needs a config: pass --config, or write /etc/ckpt/{0}.toml; "
                   "to try a cluster on this machine, run `ckpt cluster up DIR`",
                   name);
    }
    return base::ConfigTable::load(*path);
}

void announce(const char* daemon, const net::Address& address, const net::Identity& identity) {
    base::log_info("{} listening on {}, coding with {}", daemon, address.text(), coding::active_kernel_name());
    if (identity.insecure) base::log_warning("the cluster is insecure: nothing is encrypted or authenticated");
}

}  // namespace

int run_manager(const Common& common) {
    const base::ConfigTable file = load_daemon_config(common, "manager");
    const cdrm::ManagerConfig config = cdrm::read_manager_config(file);
    const net::ClusterAccess access = net::read_cluster_access(file);
    if (access.identity.keys.public_key != access.manager.key) {
        file.table("cluster").reject(
            "manager_key", "it is not the public key of key_file, which is " + access.identity.keys.public_key.hex());
    }
    const federation::Config peering = federation::read_config(file, access);
    Daemon daemon(config.data, read_pid_file_setting(file));
    const ManagerHost host(daemon.loop(), access.identity, config, peering);
    announce("manager", host.address(), access.identity);
    daemon.run();
    return 0;
}

int run_node(const Common& common) {
    const base::ConfigTable file = load_daemon_config(common, "node");
    const adr::owner::Config owner = adr::owner::read_config(file);
    const adr::NodeConfig config = adr::read_node_config(file, owner.dedicated);
    const net::ClusterAccess access = net::read_cluster_access(file);
    Daemon daemon(config.data, read_pid_file_setting(file));
    if (config.idle_priority) base::yield_to_other_sessions();
    NodeHost host(daemon.loop(), access, config, owner);
    daemon.on_terminate([&] { host.leave([&] { daemon.loop().stop(); }); });
    announce("node", host.repository().address(), access.identity);
    daemon.run();
    return 0;
}

}  // namespace ckpt::cli
