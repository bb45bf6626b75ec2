#include "tests/cluster/harness/network_cluster.h"

#include <fmt/core.h>

namespace ckpt::tests {
namespace {

std::string daemon_on(int host) {
    return host == 0 ? "manager" : fmt::format("node-{}", host);
}

}  // namespace

NetworkCluster::NetworkCluster(const Words& node_settings, const std::string& manager_settings, const Words& wrapper)
    : Network(static_cast<int>(node_settings.size()) + 1), wrapper_(wrapper), daemons_(node_settings.size() + 1) {
    write_configs(node_settings, manager_settings);
    const int nodes = static_cast<int>(node_settings.size());
    for (int host = 0; host <= nodes; ++host) start(host);
    for (int host = 1; host <= nodes; ++host) await_output(*daemons_[0], daemon_on(host) + " is idle");
}

void NetworkCluster::start(int host) {
    Words command = host == 0 ? Words() : wrapper_;
    command.insert(command.end(),
                   {built("bin/ckpt"), host == 0 ? "manager" : "node", "--config", etc_ / (daemon_on(host) + ".toml")});
    daemons_.at(host).emplace(on(host, command));
}

void NetworkCluster::write_configs(const Words& node_settings, const std::string& manager_settings) const {
    const auto key = [&](const std::string& name) { return etc_.json({"identity", name + ".key"})["key"].text(); };
    const std::string manager_key = key("manager");
    const auto write = [&](const std::string& name, const std::string& sections) {
        etc_.write(name + ".toml",
                   fmt::format("[cluster]\nmanager = '{}:7470'\nmanager_key = '{}'\nkey_file = '{}.key'\n{}",
                               address(0), manager_key, name, sections));
    };
    const auto member = [&](const std::string& name, const char* role) {
        return fmt::format("[[manager.members]]\nname = '{}'\nrole = '{}'\nkey = '{}'\n", name, role, key(name));
    };
    std::string members = member("user", "user");
    int host = 0;
    for (const std::string& settings : node_settings) {
        const std::string name = daemon_on(++host);
        members += member(name, "node");
        write(name, fmt::format("[daemon]\npid_file = '{0}.pid'\n[owner]\ndedicated = true\nsocket = '{0}.sock'\n"
                                "[node]\ndata = '{0}'\nmin_free = 0\n{1}",
                                name, settings));
    }
    write("manager", "[daemon]\npid_file = 'manager.pid'\n[manager]\ndata = 'manager'\n" + manager_settings + members);
    write("user", "");
}

std::string NetworkCluster::address(int host) {
    return fmt::format("192.0.2.{}", host + 1);
}

Words NetworkCluster::as_user(int host, Words command) const {
    command.insert(command.begin(), {"env", "CKPT_CONFIG=" + (etc_ / "user.toml").native()});
    return on(host, command);
}

pid_t NetworkCluster::pid(int host) const {
    return std::stoi(etc_.read(daemon_on(host) + ".pid"));
}

base::Path NetworkCluster::data_folder(int host) const {
    return etc_ / daemon_on(host);
}

}  // namespace ckpt::tests
