#include "tests/cluster/harness/network.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "common/base/text.h"

namespace ckpt::tests {

std::string Network::obstacle() {
    const Outcome probe =
        run({"sh", "-c", "unshare --net --mount sh -c 'ip link add probe type bridge && nft add table t'"});
    return probe.status == 0 ? "" : "this needs root, iproute2 and nftables: " + probe.err;
}

Network::Network(int hosts, bool ipv6) {
    for (int host = 0; host < hosts; ++host) {
        Command& holder = holders_.emplace_back(Words{"unshare", "--net", "sh", "-c", "echo $$; exec sleep infinity"});
        await_output(holder, "\n");
        holder_ids_.emplace_back(base::trim(holder.out()));
        shell(0, host == 0
                     ? "ip link add eth0 type bridge mcast_snooping 0"
                     : fmt::format(
                           "ip link add host{0} type veth peer name eth0 netns {1}; ip link set host{0} master eth0 up",
                           host, holder_ids_[host]));
        const std::string address =
            ipv6 ? fmt::format("2001:db8::{}/64 nodad", host + 1) : fmt::format("192.0.2.{}/24", host + 1);
        shell(host, fmt::format("ip link set lo up; ip link set eth0 up; ip address add {} dev eth0", address));
    }
}

Words Network::on(int host, Words command) const {
    command.insert(command.begin(), {"nsenter", "--net", "--target", holder_ids_.at(host)});
    return command;
}

void Network::shell(int host, const std::string& script) const {
    const Outcome outcome = run(on(host, {"sh", "-ec", script}));
    if (outcome.status != 0) throw std::runtime_error(script + ": " + outcome.err);
}

void Network::cut_off(int host, const std::string& addresses) const {
    shell(host, fmt::format("nft 'add table ip cut; "
                            "add chain ip cut in {{ type filter hook input priority 0; }}; "
                            "add chain ip cut out {{ type filter hook output priority 0; }}; "
                            "add rule ip cut in iif eth0 ip saddr {0} drop; "
                            "add rule ip cut out oif eth0 ip daddr {0} drop'",
                            addresses));
}

std::vector<pid_t> Network::processes_on(int host) const {
    const base::Path own = std::filesystem::read_symlink("/proc/" + holder_ids_.at(host) + "/ns/net");
    std::vector<pid_t> found;
    for (const base::Path& process : files_in("/proc")) {
        const std::string id = process.filename();
        std::error_code gone;
        if (std::isdigit(id[0]) != 0 && id != holder_ids_[host] &&
            std::filesystem::read_symlink(process / "ns/net", gone) == own)
            found.push_back(std::stoi(id));
    }
    return found;
}

// The bucket holds 2 ms, so that a late timer costs the link nothing and a pause earns it little. TCP's large packets
// must fit in it, or tbf cuts them up at a great cost in CPU time. The queues are a network card's and a switch port's.
void Network::shape(int host, double mbit_per_second) const {
    const long burst_bytes = std::max(static_cast<long>(mbit_per_second * 1e6 / 8 * 0.002), 32L << 10);
    const auto bucket = [&](const std::string& device, const char* queue) {
        return fmt::format("tc qdisc replace dev {} root tbf rate {}mbit burst {} limit {}", device, mbit_per_second,
                           burst_bytes, queue);
    };
    shell(host, fmt::format("{}; ip link set eth0 gso_max_size {}", bucket("eth0", "1500kb"),
                            std::min(burst_bytes / 2, 64L << 10)));
    shell(0, bucket(fmt::format("host{}", host), "512kb"));
}

}  // namespace ckpt::tests
