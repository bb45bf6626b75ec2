#include "daemons/node/node_daemon.h"

#include "common/base/os/thread.h"
#include "common/base/result.h"
#include "daemons/node/node_host.h"
#include "daemons/node/node_reload.h"
#include "daemons/node/rank_isolation.h"
#include "daemons/process/daemon.h"

namespace ckpt::daemons {

void run_node(const base::ConfigTable& file) {
    adr::owner::Config owner = adr::owner::read_config(file);
    adr::NodeConfig config = adr::read_node_config(file, owner.dedicated);
    const DaemonConfig daemon_config = read_daemon_config(file, config.data);

    // These steps may need root, which the Daemon gives up.
    RankIsolation isolation(file, config, daemon_config);
    const net::ClusterAccess access = net::read_cluster_access(file);
    if (config.idle_priority) base::yield_to_other_sessions();
    if (daemon_config.user && owner.socket_is_default) {
        // The monitor warns if it then cannot make the socket.
        base::capture([&] { hand_over_folder(owner.socket.parent_path(), 0755, *daemon_config.user); });
    }

    Daemon daemon(config.data, daemon_config);
    isolation.complete(config);
    const em::WardenStarter* starter = isolation.starter();
    if (starter != nullptr) owner.rank_users = {starter->ids().first, starter->ids().last};
    NodeHost host(daemon.loop(), access, config, owner, starter);
    daemon.on_terminate([&] { host.leave([&] { daemon.loop().stop(); }); });
    daemon.on_reload("reloaded the config", [&] { reload_node(host, file); });
    bool lost_starter = false;
    base::Subscription starter_watch;
    if (starter != nullptr) {
        starter_watch = daemon.loop().when_readable(starter->descriptor(), [&] {
            lost_starter = true;
            daemon.loop().stop();
        });
    }
    announce("node", host.repository().address(), access.identity);
    daemon.run();
    if (lost_starter) base::fail(base::Code::failed, "the process that starts ranks has died; start the node again");
}

}  // namespace ckpt::daemons
