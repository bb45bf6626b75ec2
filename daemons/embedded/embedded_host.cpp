#include "daemons/embedded/embedded_host.h"

#include <algorithm>

#include "common/net/auth/cluster_config.h"
#include "daemons/manager/manager_host.h"
#include "daemons/node/node_host.h"
#include "daemons/process/daemon.h"
#include "libckpt/store/embedded_cluster.h"

namespace ckpt::daemons {
namespace {

using namespace std::chrono_literals;
using Lock = base::File::Lock;

class EmbeddedHost {
public:
    explicit EmbeddedHost(const store::EmbeddedFiles& files)
        : files_(files),
          daemon_(files.folder / "manager", {}),
          manager_(
              daemon_.loop(), {manager_keys_}, manager_config(),
              {.obstacle = "the embedded cluster can have no peers; use a real one, such as `ckpt cluster up DIR`"}),
          node_(daemon_.loop(), {{node_keys_}, endpoint()},
                {.data = files.folder / "node",
                 .listen = {"127.0.0.1", 0},
                 .space = {UINT64_MAX >> 2, 64 * base::MiB},
                 .slots = 1024},
                {.dedicated = true}) {
        stop_attached_jobs();  // their `ckpt run` ended with the last host
        const auto is_up = [&] { return manager_.core().cdrm.nodes.states().nodes().at("local").is_online(); };
        if (!daemon_.loop().run_until(is_up, base::now() + 30s))
            base::fail(base::Code::failed, "its node did not come up");
        base::replace_file(files_.client_config(), net::cluster_section(endpoint(), "client.key", false));
    }

    // Serves until nobody needs the cluster. Returns the gate file, still locked, so that no client joins while the
    // host ends.
    base::File serve() {
        base::File gate;
        base::Subscription check = daemon_.loop().every(20ms, [&] {
            base::File tried = files_.gate();
            if (!tried.try_lock(Lock::exclusive) || is_needed()) return;
            gate = std::move(tried);
            check.reset();
            daemon_.loop().stop();
        });
        daemon_.run();
        check.reset();
        stop_attached_jobs();
        free_space();
        return gate;
    }

private:
    cdrm::ManagerConfig manager_config() const {
        const base::PublicKey user = net::load_or_make_key_file(files_.folder / "client.key").public_key;
        return {
            .data = files_.folder / "manager",
            .listen = {"127.0.0.1", 0},
            .members = {{user, {schemas::Role::admin, "you"}}, {node_keys_.public_key, {schemas::Role::node, "local"}}},
            .lease_grace = 0s};  // no client outlives this manager
    }

    net::Endpoint endpoint() const { return {manager_.address().text(), manager_keys_.public_key}; }

    // A detached job counts as a user.
    bool is_needed() {
        own_hold_.close();
        if (std::ranges::any_of(manager_.core().supervisor.active_jobs(), &schemas::JobRecord::detached)) {
            own_hold_ = files_.users();
            own_hold_.lock(Lock::shared);
        }
        return files_.has_users();
    }

    void stop_attached_jobs() {
        std::vector<std::string> names;
        for (const schemas::JobRecord* job : manager_.core().supervisor.active_jobs()) {
            if (!job->detached) names.push_back(job->spec.name);
        }
        for (const std::string& name : names)
            manager_.core().supervisor.stop(name, schemas::Cause::stopped, "its `ckpt run` died");
        const auto ended = [&](const std::string& name) { return manager_.core().supervisor.active(name) == nullptr; };
        daemon_.loop().run_until([&] { return std::ranges::all_of(names, ended); }, base::now() + 10s);
    }

    // Deletes what has been freed before the host ends, since no daemon stays behind to do it later.
    void free_space() {
        const base::Time deadline = base::now() + 60s;
        adr::Reporter& reporter = node_.repository().reporter();
        manager_.core().cdrm.sweep();
        // The sweep may have begun in the middle of the list of what can go, and takes only a batch of it.
        while (manager_.core().cdrm.retention.on_tick()) continue;
        do {
            reporter.report_now();
        } while (daemon_.loop().run_until([&] { return !reporter.is_busy(); }, deadline) && base::now() < deadline &&
                 manager_.core().cdrm.nodes.inventories().has_garbage());
    }

    store::EmbeddedFiles files_;
    net::KeyPair manager_keys_ = net::KeyPair::generate();
    net::KeyPair node_keys_ = net::KeyPair::generate();
    Daemon daemon_;
    ManagerHost manager_;
    NodeHost node_;
    base::File own_hold_;
};

}  // namespace

void run_embedded(const base::Path& folder, const base::Task& on_ready) {
    const store::EmbeddedFiles files{folder};
    base::File gate;
    const base::File host = files.host();
    host.lock(Lock::exclusive);
    EmbeddedHost embedded(files);
    on_ready();
    gate = embedded.serve();
}

}  // namespace ckpt::daemons
