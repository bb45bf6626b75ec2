#include "client/doctor/cluster_checks.h"

#include <algorithm>

#include "client/doctor/key_checks.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "common/base/version.h"
#include "common/coding/scheme.h"
#include "common/net/rpc/client.h"
#include "daemons/process/daemon.h"
#include "monitor/wording.h"
#include "schemas/members.h"

namespace ckpt::doctor {
namespace {

using schemas::Role;

// Asks once, without retries, since the manager has just answered a greeting.
template <typename Request>
base::Result<typename Request::Reply> ask_manager(const net::Identity& identity, const net::Endpoint& manager) {
    return base::capture([&] {
        base::EventLoop loop;
        return net::Client(loop, identity).ask(manager, Request{});
    });
}

void judge_listen(const Setup& setup, Findings& found) {
    const std::string listen = setup.as_manager->listen.text();
    const std::string& address = setup.manager->address;
    const bool is_hidden = has_loopback_host(listen) && !has_loopback_host(address);
    if (!is_hidden && setup.as_manager->listen.port == net::Address::parse(address).port) return;
    found.push_back({Level::warning, "listen", listen,
                     fmt::format("the manager listens on {}, but members are sent to {}", listen, address),
                     "Unless one is forwarded to the other, correct `listen` in [manager] or `manager` in [cluster]"});
}

void judge_member(const Setup& setup, const schemas::Member& member, Findings& found) {
    const std::string known = fmt::format("the manager knows this key as {}, with the role {}",
                                          base::quote(member.name), name_of(member.role));
    if ((setup.kind == Kind::node) == (member.role == Role::node))
        return found.push_back({Level::ok, "member", member.name, known});
    found.push_back({Level::fault, "member", member.name,
                     fmt::format("{}, which is not for a {}", known, name_of(setup.kind)),
                     "Correct key_file, or move that key away and get another. " + how_to_join(setup.kind)});
}

void judge_version(const std::string& daemon, const Contact& contact, Findings& found) {
    const std::string& version = contact.greeting.version;
    if (version == base::version())
        return found.push_back(
            {Level::ok, "version", daemon, fmt::format("the {} and this command are both {}", daemon, version)});
    found.push_back({Level::warning, "version", daemon,
                     fmt::format("the {} runs {}, and this command is {}", daemon,
                                 version.empty() ? "an older release" : version, base::version()),
                     "Install the same release everywhere, and restart a daemon that has been upgraded"});
}

void check_quota(const Setup& setup, const net::Identity& identity, Findings& found) {
    const auto listed = ask_manager<schemas::ListMembers>(identity, *setup.manager);
    if (!listed.ok()) return;  // a manager that cannot list them has no quotas
    for (const schemas::MemberSummary& member : listed.value().members) {
        if (member.record.key != identity.keys.public_key || !member.has_quota) continue;
        const std::uint64_t quota = member.quota_bytes;
        const Level level = member.used_bytes >= quota           ? Level::fault
                            : member.used_bytes > quota / 10 * 9 ? Level::warning
                                                                 : Level::ok;
        found.push_back({level, "quota", member.record.name,
                         fmt::format("your checkpoints take {}, and your quota is {}",
                                     base::format_size(member.used_bytes), base::format_size(quota)),
                         level == Level::ok
                             ? ""
                             : "Delete some with `ckpt rm`, or ask an admin for more; `ckpt members` shows the use"});
    }
}

// Where others are told to find this node.
std::string address_of_node(const Setup& setup) {
    const adr::NodeConfig& node = *setup.as_node;
    if (node.advertise) return node.advertise->text();
    if (!node.listen.is_wildcard()) return node.listen.text();
    const auto host =
        base::capture([&] { return net::local_host_towards(net::Address::parse(setup.manager.value().address)); });
    return net::Address{host.ok() ? host.value() : "127.0.0.1", node.listen.port}.text();
}

Finding judge_pid_file(const Setup& setup) {
    if (!setup.pid_file || is_closed_to_us(*setup.pid_file)) {
        return {Level::skipped, "node", "", "this node takes any free port, so it cannot be found from its config",
                "Run `ckpt doctor` with a user's config, or give `listen` the port 7471"};
    }
    if (const auto pid = daemons::running_daemon(*setup.pid_file))
        return {Level::ok, "node", "", fmt::format("this node is running, as process {}", *pid)};
    return {Level::fault, "node", "", "this node is not running", setup.how_to_start()};
}

}  // namespace

void ClusterChecks::run(const Setup& setup, const std::optional<net::KeyPair>& keys, Findings& found) {
    std::optional<net::Identity> identity;
    if (keys) identity = {*keys, setup.insecure};
    if (setup.as_manager && setup.manager) judge_listen(setup, found);
    const Contact manager = setup.manager ? check_manager(setup, identity, found) : Contact();

    // A node asks the manager about every key, its own included. So without a working manager, only try to connect to
    // it.
    if (setup.as_node) check_own_node(setup, manager.is_working() ? identity : std::nullopt, found);
    if (!manager.is_working()) {
        return found.push_back(
            {Level::skipped, "nodes", "", "only the manager can list the nodes", "Mend the above, and run this again"});
    }
    if (setup.kind == Kind::client) check_quota(setup, *identity, found);
    check_nodes(setup, *identity, manager, found);
}

Contact ClusterChecks::check_manager(const Setup& setup, const std::optional<net::Identity>& identity,
                                     Findings& found) const {
    const std::string& address = setup.manager->address;
    Contact contact = identity ? greet(*identity, *setup.manager, timeout_) : knock(address, timeout_);
    if (contact.reach == Reach::open) {
        found.push_back({Level::ok, "manager", address, contact.detail});
    } else if (contact.is_working() || contact.reach == Reach::denied) {
        found.push_back({Level::ok, "manager", address, address + " answers"});
    } else {
        const std::string start =
            setup.kind == Kind::manager
                ? setup.how_to_start()
                : "Check `manager` in the config, and start `ckpt manager` there (the service ckpt-manager)";
        found.push_back({Level::fault, contact.reach == Reach::incompatible ? "version" : "manager", address,
                         contact.detail,
                         contact.reach == Reach::handshake ? remedy_for_handshake(setup, *identity)
                                                           : network_remedy(contact.reach, address, start)});
    }
    if (contact.reach == Reach::denied) {
        found.push_back({Level::fault, "member", identity->keys.public_key.hex(),
                         fmt::format("the manager refuses the key {}: it has never joined, or has been revoked",
                                     identity->keys.public_key.hex()),
                         setup.kind == Kind::manager
                             ? "The manager that runs there has another key; see key_file"
                             : how_to_join(setup.kind) + ". `ckpt members` shows an admin who belongs"});
    }
    if (contact.reach == Reach::answered) judge_member(setup, contact.greeting.you, found);
    if (contact.is_working()) judge_version("manager", contact, found);
    return contact;
}

// A handshake fails on a wrong key, or when the sides disagree on `insecure`. A greeting in the other mode tells the
// two apart, and carries no secret.
std::string ClusterChecks::remedy_for_handshake(const Setup& setup, net::Identity identity) const {
    identity.insecure = !identity.insecure;
    if (greet(identity, *setup.manager, timeout_).reach >= Reach::denied) {
        return setup.insecure ? "The cluster is not insecure: delete `insecure` from this config"
                              : "What answers there has encryption off. If the admin confirms that, set `insecure = "
                                "true` in this config";
    }
    return "`manager_key` is not the key of what listens there. Compare it and `manager` with the manager's own "
           "config; "
           "after a new `ckpt init`, every member must `ckpt join` again";
}

void ClusterChecks::check_own_node(const Setup& setup, const std::optional<net::Identity>& identity,
                                   Findings& found) const {
    if (!setup.as_node->advertise && setup.as_node->listen.port == 0) return found.push_back(judge_pid_file(setup));

    const std::string address = address_of_node(setup);
    if (setup.manager && has_loopback_host(address) && !has_loopback_host(setup.manager->address) &&
        !setup.as_node->listen.is_wildcard()) {
        found.push_back({Level::warning, "listen", address,
                         fmt::format("no other machine can reach this node at {}", address),
                         "Delete `listen` and `advertise`, so that it finds its own address"});
    }
    const Contact contact =
        identity ? greet(*identity, {address, identity->keys.public_key}, timeout_) : knock(address, timeout_);
    if (contact.is_working() || contact.reach == Reach::open) {
        found.push_back({Level::ok, "node", address, "this node: " + contact.detail});
        if (contact.is_working() && contact.greeting.version != base::version()) judge_version("node", contact, found);
        return;
    }
    found.push_back({Level::fault, "node", address, "this node: " + contact.detail,
                     contact.reach == Reach::handshake || contact.reach == Reach::denied
                         ? "Restart it if its config has changed. If another program has the port, change `listen`"
                         : network_remedy(contact.reach, address, setup.how_to_start())});
}

void ClusterChecks::check_nodes(const Setup& setup, const net::Identity& identity, const Contact& manager,
                                Findings& found) {
    if (const auto surveyed = sizes_.find(setup.manager->key); surveyed != sizes_.end()) {
        if (!coding::is_automatic(setup.scheme) && surveyed->second.storing > 0)
            judge_size(surveyed->second, setup.scheme, found);
        return;
    }
    auto listed = ask_manager<schemas::ListNodes>(identity, *setup.manager);
    if (!listed.ok() && listed.error().code() == base::Code::denied) {
        return found.push_back({Level::skipped, "nodes", "", "a node's key may not list the other nodes",
                                "Run `ckpt doctor` on the manager, or with a user's config"});
    }
    if (!listed.ok()) {
        return found.push_back({Level::fault, "nodes", "",
                                fmt::format("the manager does not list its nodes: {}", listed.error().what()),
                                "Look at the manager's log, and run this again"});
    }
    if (const std::string& fault = listed.value().manager_fault; !fault.empty()) {
        found.push_back({Level::fault, "catalog", setup.manager->address, base::printable(fault),
                         "Until that is mended on the manager's machine, jobs may be unable to save"});
    }
    std::vector<schemas::NodeSummary>& nodes = listed.value().nodes;
    std::ranges::sort(nodes, monitor::in_natural_order, &schemas::NodeSummary::name);
    const ClusterSize size = size_of(nodes);
    sizes_[setup.manager->key] = size;
    if (std::ranges::any_of(nodes, [](const auto& node) { return node.key.empty(); })) {
        return found.push_back({Level::skipped, "nodes", "", "the manager's release does not give the nodes' keys",
                                "Upgrade the manager"});
    }

    std::vector<net::Endpoint> endpoints;
    for (const schemas::NodeSummary& node : nodes) {
        if (!node.report.address.empty()) endpoints.push_back({node.report.address, node.key});
    }
    const std::vector<Contact> contacts = greet_all(identity, endpoints, timeout_);
    ClusterView cluster{setup.manager->address, manager.greeting.version};
    auto contact = contacts.begin();
    for (const schemas::NodeSummary& node : nodes)
        cluster.nodes.push_back({node, node.report.address.empty() ? std::nullopt : std::optional(*contact++)});
    judge_nodes(cluster, found);
    judge_size(size, setup.scheme, found);
}

}  // namespace ckpt::doctor
