#include "client/doctor/setup.h"

#include <unistd.h>

#include <algorithm>

#include "adr/owner/config.h"
#include "common/base/result.h"
#include "common/base/text.h"
#include "common/coding/kernel.h"
#include "common/net/auth/cluster_config.h"
#include "daemons/process/daemon.h"
#include "federation/site/config.h"
#include "libckpt/store/settings.h"
#include "monitor/config.h"

namespace ckpt::doctor {
namespace {

// Runs readers, and keeps each of their complaints once.
class Complaints {
public:
    void attempt(const std::function<void()>& read) {
        const auto result = base::capture(read);
        if (!result.ok() && std::ranges::count(all, result.error().what()) == 0)
            all.emplace_back(result.error().what());
    }

    std::vector<std::string> all;
};

void read_cluster(const base::ConfigTable& file, Setup& setup, Complaints& complaints) {
    complaints.attempt([&] { net::read_cluster_access(file); });
    if (!file.has("cluster")) return;

    const base::ConfigTable cluster = file.table("cluster");
    std::optional<net::Address> address;
    std::optional<base::PublicKey> key;
    std::optional<bool> insecure;
    complaints.attempt([&] { address = cluster.get("manager", net::Address::parse); });
    complaints.attempt([&] { key = cluster.get("manager_key", net::parse_public_key); });
    complaints.attempt([&] { insecure = cluster.flag("insecure").value_or(false); });
    complaints.attempt([&] { setup.key_file = cluster.path("key_file"); });
    if (address && key && insecure) setup.manager = {address->text(), *key};
    setup.insecure = insecure.value_or(false);

    // check_keys() has more to say about the key file.
    if (!setup.key_file) return;
    const auto loaded = base::capture([&] { return net::load_key_file(*setup.key_file); });
    if (!loaded.ok()) std::erase(complaints.all, loaded.error().what());
}

void read_sections(const base::ConfigTable& file, Setup& setup, Complaints& complaints) {
    complaints.attempt([&] { read_cluster(file, setup, complaints); });
    if (setup.kind == Kind::manager) {
        complaints.attempt([&] { setup.as_manager = cdrm::read_manager_config(file); });
        complaints.attempt([&] { monitor::read_config(file); });
        complaints.attempt([&] { federation::read_config(file, {{}, setup.manager.value_or(net::Endpoint())}); });
    }
    if (setup.kind == Kind::node) {
        bool dedicated = false;
        complaints.attempt([&] { dedicated = adr::owner::read_config(file).dedicated; });
        complaints.attempt([&] { setup.as_node = adr::read_node_config(file, dedicated); });
    }
    if (setup.kind == Kind::client) return;
    complaints.attempt([&] { setup.pid_file = file.table("daemon").path("pid_file"); });
    complaints.attempt([&] { daemons::check_daemon_section(file); });
    // Whether the daemon can become its user depends on who starts it. Only root can find that out.
    if (::geteuid() == 0) complaints.attempt([&] { daemons::read_daemon_config(file, setup.data().value_or("")); });
}

void read_settings(const base::ConfigTable& file, Setup& setup, Complaints& complaints, Findings& found) {
    store::Settings settings;
    complaints.attempt([&] { settings.apply_config(file); });
    Complaints of_variables;
    if (setup.kind == Kind::client) of_variables.attempt([&] { settings.apply_environment(); });
    of_variables.attempt([] { coding::active_kernel(); });
    for (const std::string& complaint : of_variables.all)
        found.push_back({Level::fault, "config", "environment", complaint, "Correct that variable, or unset it"});
    setup.scheme = settings.scheme;
    if (!settings.key) setup.data_key_file = settings.key_file;
}

Finding unreadable(const Setup& setup, const base::Error& error) {
    std::error_code unknown;
    if (is_closed_to_us(setup.file)) {
        return {setup.kind == Kind::client ? Level::fault : Level::skipped, "config", setup.file, error.what(),
                "Run this as the file's owner, or with sudo"};
    }
    return {
        Level::fault, "config", setup.file, error.what(),
        std::filesystem::is_regular_file(setup.file, unknown)
            ? "Correct the file, and run this again: nothing else can be checked until then"
            : "Check --config and CKPT_CONFIG. `ckpt init` writes a manager's config, and `ckpt join TOKEN` any other"};
}

}  // namespace

std::string name_of(Kind kind) {
    return kind == Kind::manager ? "manager" : kind == Kind::node ? "node" : "client";
}

std::optional<base::Path> Setup::data() const {
    if (as_manager) return as_manager->data;
    return as_node ? std::optional(as_node->data) : std::nullopt;
}

std::string Setup::how_to_start() const {
    return fmt::format("Start it with `{}`",
                       file == "/etc/ckpt/" + name_of(kind) + ".toml"
                           ? "sudo systemctl enable --now ckpt-" + name_of(kind)
                           : fmt::format("ckpt {} --config {}", name_of(kind), base::shell_word(file.native())));
}

Setup read_setup(const base::Path& path, Kind expected, Findings& found) {
    Setup setup{.file = path, .kind = expected};
    const auto loaded = base::capture([&] { return base::ConfigTable::load(path); });
    if (!loaded.ok()) {
        found.push_back(unreadable(setup, loaded.error()));
        return setup;
    }
    const base::ConfigTable& file = loaded.value();
    setup.is_readable = true;
    if (file.has("node") || file.has("owner")) setup.kind = Kind::node;
    // Outside [cluster], a stray `manager = ...` is no section.
    if (file.has("manager") && base::capture([&] { file.table("manager"); }).ok()) setup.kind = Kind::manager;

    Complaints complaints;
    read_sections(file, setup, complaints);
    read_settings(file, setup, complaints, found);
    for (const std::string& complaint : complaints.all)
        found.push_back({Level::fault, "config", path, complaint,
                         "Correct the file; docs/reference/configuration.md has every setting"});
    if (complaints.all.empty())
        found.push_back({Level::ok, "config", path, fmt::format("it is a valid config for a {}", name_of(setup.kind))});
    if (setup.insecure) {
        found.push_back({Level::warning, "insecure", path, "nothing is encrypted, and callers are taken at their word",
                         "Unless the network is trusted, delete `insecure` from every member's config"});
    }
    return setup;
}

bool is_closed_to_us(const base::Path& path) {
    return ::access(path.c_str(), R_OK) != 0 && errno == EACCES;
}

}  // namespace ckpt::doctor
