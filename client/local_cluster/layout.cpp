#include "client/local_cluster/layout.h"

#include "adr/config.h"
#include "cdrm/config/config.h"
#include "common/net/auth/cluster_config.h"

namespace ckpt::local_cluster {
namespace {

namespace fs = std::filesystem;
using base::Code;

std::string node_name(std::size_t index) {
    return fmt::format("node-{}", index);
}

}  // namespace

Layout::Layout(const std::string& folder) {
    if (folder.empty()) base::fail(Code::invalid, "the cluster's folder has no name");
    root_ = fs::absolute(folder).lexically_normal();
}

std::vector<std::string> Layout::nodes() const {
    std::vector<std::string> names;
    while (fs::exists(key_file(node_name(names.size())))) names.push_back(node_name(names.size()));
    return names;
}

void Layout::write_daemon_config(const std::string& daemon, const std::string& cluster,
                                 const std::string& section) const {
    if (fs::exists(config(daemon))) return;
    fs::create_directories(root_ / daemon);
    base::replace_file(config(daemon), fmt::format("{}\n[daemon]\npid_file = \"pid\"\n\n{}", cluster, section), 0644);
}

bool Layout::complete(const Options& options, std::uint16_t free_port) const {
    std::vector<std::string> names = nodes();
    const std::size_t wanted = options.nodes.value_or(names.empty() ? 10 : names.size());
    if (wanted < names.size()) {
        base::fail(Code::invalid, "{} has {} nodes, and cannot shrink; leave --nodes out, or use a new folder",
                   root_.native(), names.size());
    }
    unsigned slots = options.slots.value_or(1);
    if (fs::exists(config(node_name(0)))) {
        const unsigned present = adr::read_node_config(base::ConfigTable::load(config(node_name(0))), true).slots;
        if (options.slots.value_or(present) != present) {
            base::fail(Code::invalid, "the nodes in {} have slots = {}; leave --slots out, or edit their configs",
                       root_.native(), present);
        }
        slots = present;
    }

    base::make_private_folder(root_ / "keys");
    net::load_or_make_key_file(key_file("admin"));
    if (!fs::exists(client_config())) {
        const net::Endpoint manager{fmt::format("127.0.0.1:{}", free_port),
                                    net::load_or_make_key_file(key_file("manager")).public_key};
        base::replace_file(client_config(), net::cluster_section(manager, "keys/admin.key", options.insecure), 0644);
    }
    const net::ClusterAccess access = net::read_cluster_access(base::ConfigTable::load(client_config()));
    if (options.insecure && !access.identity.insecure) {
        base::fail(Code::invalid, "{} was made without --insecure; use a new folder", root_.native());
    }
    const auto cluster_of = [&](const std::string& daemon) {
        return net::cluster_section(access.manager, fmt::format("../keys/{}.key", daemon), access.identity.insecure);
    };

    write_daemon_config(
        "manager", cluster_of("manager"),
        fmt::format("[federation]\ncheck_every = \"1s\"\nrepair_delay = \"1m\"\n\n"
                    "[status]\nlisten = \"127.0.0.1:0\"\n\n"
                    "[manager]\nlisten = \"{}\"\ndata = \"data\"\nrepair_delay = \"15s\"\nrepair_rate = \"200MB/s\"\n",
                    access.manager.address));
    while (names.size() < wanted) names.push_back(node_name(names.size()));
    for (const std::string& name : names) {
        net::load_or_make_key_file(key_file(name));
        write_daemon_config(name, cluster_of(name),
                            fmt::format("[owner]\ndedicated = true\nsocket = \"owner.sock\"\n\n"
                                        "[node]\nlisten = \"127.0.0.1:0\"\ndata = \"data\"\nquota = \"100GiB\"\n"
                                        "min_free = \"64MiB\"\nslots = {}\n",
                                        slots));
    }
    return add_members(names);
}

bool Layout::add_members(const std::vector<std::string>& nodes) const {
    const cdrm::MembersByKey known = cdrm::read_manager_config(base::ConfigTable::load(config("manager"))).members;
    std::string added;
    const auto add = [&](const std::string& name, const char* role) {
        const base::PublicKey key = net::load_key_file(key_file(name)).public_key;
        if (known.contains(key)) return;
        added +=
            fmt::format("\n[[manager.members]]\nname = \"{}\"\nrole = \"{}\"\nkey = \"{}\"\n", name, role, key.hex());
    };
    add("admin", "admin");
    for (const std::string& name : nodes) add(name, "node");
    if (!added.empty()) base::replace_file(config("manager"), base::read_file(config("manager")) + added, 0644);
    return !added.empty();
}

}  // namespace ckpt::local_cluster
