#include "cli/hosts/manager_host.h"

namespace ckpt::cli {

ManagerHost::ManagerHost(base::EventLoop& loop, const net::Identity& identity, const cdrm::ManagerConfig& config)
    : members_(config.members),
      client_(loop, identity),
      watcher_(client_),
      cdrm_(config, config.data / "catalog.db", watcher_, base::now),
      bridge_(cdrm_),
      job_table_(config.data / "jobs.db"),
      supervisor_(job_table_, bridge_),
      server_(loop, identity, config.listen,
              [this](const base::PublicKey& key, const auto& answer) { answer(identify(key)); }),
      catalog_service_(loop, server_, cdrm_, [this](const base::PublicKey& key) { return identify(key); }),
      job_service_(loop, server_, job_table_, supervisor_, config.node_timeout) {
    // Whoever has the manager's own key is an admin, so that a catalog can be recovered with nothing else.
    members_.try_emplace(identity.keys.public_key, schemas::Member{schemas::Role::admin, "manager"});
    cdrm_.nodes.on_change([this] { supervisor_.review(); });
}

schemas::Member ManagerHost::identify(const base::PublicKey& key) const {
    const auto member = members_.find(key);
    return member != members_.end() ? member->second : supervisor_.identify(key);
}

}  // namespace ckpt::cli
