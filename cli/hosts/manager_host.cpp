#include "cli/hosts/manager_host.h"

namespace ckpt::cli {

ManagerHost::ManagerHost(base::EventLoop& loop, const net::Identity& identity, const cdrm::ManagerConfig& config,
                         const federation::Config& peering)
    : members_(config.members),
      client_(loop, identity),
      watcher_(client_),
      cdrm_(config, config.data / "catalog.db", watcher_, base::now),
      job_table_(config.data / "jobs.db"),
      site_(cdrm_, job_table_),
      federation_(loop, identity, peering, config.data / "federation.db", site_, own_nodes_,
                  [this] { return own_address(); }),
      remote_(federation_),
      bridge_(cdrm_, federation_),
      supervisor_(job_table_, bridge_),
      server_(loop, identity, config.listen,
              [this](const base::PublicKey& key, const auto& answer) { answer(identify_caller(key)); }),
      catalog_service_(loop, server_, cdrm_, [this](const base::PublicKey& key) { return identify(key); }),
      job_service_(loop, server_, job_table_, supervisor_, config.node_timeout),
      federation_service_(server_, federation_) {
    // Whoever has the manager's own key is an admin, so that a catalog can be recovered with nothing else.
    members_.try_emplace(identity.keys.public_key, schemas::Member{schemas::Role::admin, "manager"});
    members_.try_emplace(own_nodes_.key(), schemas::Member{schemas::Role::user, "federation"});
    own_nodes_.connect({own_address(), identity.keys.public_key});
    cdrm_.checkpoints.attach(remote_);
    cdrm_.nodes.on_change([this] { supervisor_.review(); });
    for (const auto& [name, job] : federation_.context.ledger.jobs()) federation_.courier.note_end(name);
}

std::string ManagerHost::own_address() const {
    net::Address own = address();
    if (own.is_wildcard()) own.host = own.is_ipv6() ? "::1" : "127.0.0.1";
    return own.text();
}

schemas::Member ManagerHost::identify(const base::PublicKey& key) const {
    const auto member = members_.find(key);
    return member != members_.end() ? member->second : supervisor_.identify(key);
}

schemas::Member ManagerHost::identify_caller(const base::PublicKey& key) {
    const schemas::Member member = identify(key);
    return member.role != schemas::Role::stranger ? member : federation_.identify(key);
}

}  // namespace ckpt::cli
