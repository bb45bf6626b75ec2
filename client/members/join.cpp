#include "client/members/join.h"

#include <pwd.h>
#include <unistd.h>

#include "adr/config.h"
#include "common/base/config/config_text.h"
#include "common/base/log.h"
#include "common/base/member_names.h"
#include "common/net/auth/cluster_config.h"
#include "common/net/rpc/client.h"
#include "schemas/members.h"

namespace ckpt::members {
namespace {

namespace fs = std::filesystem;
using base::Code;
using schemas::Role;

std::string usual_name(Role role) {
    const std::string host = base::host_name();
    if (role == Role::node) return base::member_name_like(host.substr(0, host.find('.')));
    const passwd* user = ::getpwuid(::geteuid());
    return base::member_name_like(user != nullptr ? user->pw_name : base::environment_value("USER"));
}

std::string node_sections(const NewConfig& config, const net::Token& token, const JoinOptions& options) {
    std::string text = fmt::format("\n[owner]\ndedicated = {}\n", options.dedicated);
    if (::geteuid() != 0 || options.port) text += base::config_line("socket", config.file().stem().native() + ".sock");
    text += "\n[node]\n" +
            listen_line(net::Address::parse(token.manager.address).host,
                        options.port.value_or(adr::NodeConfig().listen.port)) +
            config.data_line(options.data) +
            fmt::format("# How many ranks of other people's programs may run here.\nslots = {}\n",
                        options.slots.value_or(0));
    for (const auto& [key, value] : options.texts) text += base::config_line(key, value);
    return text;
}

// Joining again keeps the config, and with it the key and the data. That is the way back for a member that was
// revoked, or that the manager has lost.
base::Path key_file_of_present_config(const base::Path& file, const net::Token& token, const JoinOptions& options) {
    const base::ConfigTable config = base::ConfigTable::load(file);
    const base::ConfigTable cluster = config.table("cluster");
    if (cluster.get("manager_key", net::parse_public_key) != token.manager.key) {
        base::fail(Code::invalid, "{} is another cluster's; move it away, or name another file with --config",
                   file.native());
    }
    if (config.has("manager") || config.has("node") != (token.role == Role::node)) {
        base::fail(Code::invalid, "{} is not a config for the role {}; name another file with --config", file.native(),
                   name_of(token.role));
    }
    if (options.has_node_settings())
        base::log_warning("{} exists, so the options change nothing; edit that file, and restart the node",
                          file.native());
    if (cluster.text("manager") != token.manager.address)
        base::log_warning("{} has another address for the manager than the token's, {}", file.native(),
                          token.manager.address);
    return cluster.require("key_file", cluster.path("key_file"));
}

schemas::JoinCluster::Reply ask_to_join(const net::Token& token, const schemas::JoinCluster& request) {
    base::EventLoop loop;
    net::Client client(loop, {net::KeyPair::from_secret(token.secret), token.insecure});
    try {
        return client.ask(token.manager, request, std::chrono::seconds(5));
    } catch (const base::Error& error) {
        if (error.code() == Code::denied)
            base::fail(Code::denied,
                       "the token has expired, has been used or was withdrawn; ask an admin for a new one");
        if (error.code() != Code::unreachable) throw;
        base::fail(Code::unreachable,
                   "cannot reach the manager: {}; is it running, and is its port open to this machine?", error.what());
    }
}

// Each key is on the disk before the manager hears of it, so an interrupted `join` can be run again.
schemas::Member become_member(const net::Token& token, const JoinOptions& options, const base::Path& key_file) {
    schemas::JoinCluster request{net::load_or_make_key_file(key_file).public_key,
                                 options.name.empty() ? usual_name(token.role) : options.name, !options.name.empty()};
    const base::Path next_key_file = key_file.native() + ".next";
    if (!fs::exists(next_key_file)) {
        const schemas::JoinCluster::Reply reply = ask_to_join(token, request);
        if (!reply.key_is_revoked) return reply.member;
    }
    request.key = net::load_or_make_key_file(next_key_file).public_key;
    const schemas::JoinCluster::Reply reply = ask_to_join(token, request);
    fs::rename(next_key_file, key_file);
    base::sync_folder(key_file.parent_path());
    if (reply.key_is_revoked) base::fail(Code::denied, "the new key has been revoked too; run this once more");
    if (token.role == Role::node) base::log_info("the old key was revoked; if the node is running, restart it");
    return reply.member;
}

}  // namespace

Joined join(const std::string& config_file, const net::Token& token, const JoinOptions& options) {
    const bool is_node = token.role == Role::node;
    if (!is_node && options.has_node_settings())
        base::fail(Code::invalid, "those options are for a node, and the token is for the role {}",
                   name_of(token.role));

    const NewConfig config(config_file, is_node ? "node" : "client");
    const bool is_new = !fs::exists(config.file());
    const std::string text = net::cluster_section(token.manager, config.key_file().filename(), token.insecure) +
                             (is_node ? node_sections(config, token, options) : "");
    const schemas::Member member = become_member(
        token, options, is_new ? config.key_file() : key_file_of_present_config(config.file(), token, options));
    if (is_new) base::replace_file(config.file(), text, 0644);

    if (token.insecure) base::log_warning("the cluster is insecure: nothing is encrypted or authenticated");
    return {member, config, is_new};
}

}  // namespace ckpt::members
