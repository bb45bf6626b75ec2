#include "daemons/manager/manager_daemon.h"

#include "daemons/manager/manager_host.h"
#include "daemons/process/daemon.h"
#include "daemons/storage/restore.h"

#include <csignal>

namespace ckpt::daemons {

void run_manager(const base::ConfigTable& file, const base::Path& backup) {
    const cdrm::ManagerConfig config = cdrm::read_manager_config(file);
    const net::ClusterAccess access = net::read_cluster_access(file);
    if (access.identity.keys.public_key != access.manager.key) {
        file.table("cluster").reject(
            "manager_key", "it is not the public key of key_file, which is " + access.identity.keys.public_key.hex());
    }
    const federation::Config peering = federation::read_config(file, access);
    const monitor::Config status = monitor::read_config(file);
    // The backup may be readable by root alone, so it is opened before the daemon gives up root.
    std::optional<BackupReader> restored;
    if (!backup.empty()) restored.emplace(backup);

    std::signal(SIGXFSZ, SIG_IGN);  // a file at its size limit is then a write that fails, which the manager survives
    Daemon daemon(config.data, read_daemon_config(file, config.data));
    if (restored) restore_backup(config.data, *restored, access.identity.keys.public_key);
    restored.reset();
    ManagerHost host(daemon.loop(), access.identity, config, peering, status);
    daemon.on_reload("reloaded the config's quotas; any other setting needs a restart",
                     [&] { host.set_quotas(cdrm::read_manager_config(base::ConfigTable::load(file.file())).quotas); });
    announce("manager", host.address(), access.identity);
    daemon.run();
}

}  // namespace ckpt::daemons
