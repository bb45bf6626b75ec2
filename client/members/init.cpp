#include "client/members/init.h"

#include "cdrm/config/config.h"
#include "common/net/auth/cluster_config.h"
#include "common/net/own_address.h"

namespace ckpt::members {
namespace {

namespace fs = std::filesystem;
using base::Code;

net::Address own_address() {
    const std::string host = net::own_host();
    if (host.empty()) {
        base::fail(Code::invalid, "this machine has no network address; connect it, or give one with --address");
    }
    return {host, cdrm::ManagerConfig().listen.port};
}

// A client's config that an interrupted `init` has left names this manager's key, and may be replaced. Any other may
// not.
void require_no_other_cluster(const base::Path& client, const base::Path& manager_key_file) {
    if (!fs::exists(client)) return;
    const auto key = base::ConfigTable::load(client).table("cluster").get("manager_key", net::parse_public_key);
    if (!fs::exists(manager_key_file) || key != net::load_key_file(manager_key_file).public_key) {
        base::fail(Code::invalid, "{} is another cluster's; move it away, or name another folder with --config",
                   client.native());
    }
}

}  // namespace

NewCluster init(const std::string& config_file, const InitOptions& options) {
    const net::Address address = options.address ? *options.address : own_address();
    const NewConfig config(config_file, "manager");
    const base::Path client = config.file().parent_path() / "client.toml";
    if (fs::exists(config.file())) {
        base::fail(Code::invalid, "{} exists, and a new cluster would replace it; to start that one, run `{}`",
                   config.file().native(), config.start_command());
    }
    if (client == config.file() || config.key_file().filename() == "admin.key")
        base::fail(Code::invalid,
                   "that name is for the admin's files; name the manager's, as in --config manager.toml");
    require_no_other_cluster(client, config.key_file());
    const std::string settings = listen_line(address.host, address.port) + config.data_line(options.data);

    const net::Endpoint manager{address.text(), net::load_or_make_key_file(config.key_file()).public_key};
    const base::PublicKey admin = net::load_or_make_key_file(client.parent_path() / "admin.key").public_key;
    base::replace_file(client, net::cluster_section(manager, "admin.key", options.insecure), 0644);
    base::replace_file(
        config.file(),
        fmt::format("{}\n[manager]\n{}# The most that each user may store, parity included. SIGHUP reads it again.\n"
                    "user_quota = \"unlimited\"\n\n# The first admin. Everyone else comes through `ckpt invite`.\n"
                    "[[manager.members]]\nname = \"admin\"\nrole = \"admin\"\nkey = \"{}\"\n",
                    net::cluster_section(manager, config.key_file().filename(), options.insecure), settings,
                    admin.hex()),
        0644);

    return {manager, config, client};
}

}  // namespace ckpt::members
