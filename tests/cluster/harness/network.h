// Hosts in network namespaces, on one bridge.
#pragma once

#include <deque>

#include "tests/cluster/harness/workplace.h"

namespace ckpt::tests {

// Host 0 has the bridge. Every host's interface is eth0. A namespace lasts as long as the process that holds it, so
// nothing is left behind, and none is linked to the machine's own network.
class Network {
public:
    // Empty if this machine allows it.
    static std::string obstacle();

    // Host N is 192.0.2.N+1, or with `ipv6` 2001:db8::N+1 alone.
    explicit Network(int hosts, bool ipv6 = false);

    // The command that runs `command` there.
    Words on(int host, Words command) const;
    // Throws if the script fails.
    void shell(int host, const std::string& script) const;

    // Limits the link between the bridge and a host other than 0, in each direction, counting Ethernet's headers.
    // It may be called again while the link is in use.
    void shape(int host, double mbit_per_second) const;

    // Drops all that the host exchanges with those addresses, such as "192.0.2.1", or with any.
    void cut_off(int host, const std::string& addresses = "0.0.0.0/0") const;
    void reconnect(int host) const { shell(host, "nft delete table ip cut"); }

    // All that run there, but for the one that holds the namespace.
    std::vector<pid_t> processes_on(int host) const;

private:
    std::deque<Command> holders_;
    Words holder_ids_;
};

}  // namespace ckpt::tests
