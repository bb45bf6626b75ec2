// A cluster set up by hand, with CURVE, on the hosts of a network.
#pragma once

#include "tests/cluster/harness/network.h"

namespace ckpt::tests {

// Host 0 has the manager, and each host N after it the dedicated node "node-N". The daemons end with this process.
class NetworkCluster : public Network {
public:
    // There is a node for each of `node_settings`. Settings are lines for the [node] and [manager] sections.
    // `wrapper` goes before each node's command, and must exec it. Returns once all nodes are idle.
    explicit NetworkCluster(const Words& node_settings, const std::string& manager_settings = "",
                            const Words& wrapper = {});

    static std::string address(int host);
    // The command that runs `command` there, with the config of the cluster's one user.
    Words as_user(int host, Words command) const;

    // Of the host's daemon.
    pid_t pid(int host) const;
    std::string log(int host) const { return daemons_.at(host)->err(); }
    base::Path data_folder(int host) const;

    // kill -9, and a start that does not wait for the daemon to be ready. Its log begins anew.
    void kill(int host) { kill_process(pid(host)); }
    void start(int host);

private:
    void write_configs(const Words& node_settings, const std::string& manager_settings) const;

    Workplace etc_;
    Words wrapper_;
    std::deque<std::optional<Command>> daemons_;
};

}  // namespace ckpt::tests
