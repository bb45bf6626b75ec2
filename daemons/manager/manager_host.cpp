#include "daemons/manager/manager_host.h"

#include <unistd.h>

#include "common/base/limits.h"
#include "common/base/log.h"

namespace ckpt::daemons {
namespace {

cdrm::ManagerConfig with_members(cdrm::ManagerConfig config, const cdrm::Members& members) {
    config.members = members.by_key();
    return config;
}

// The other half of the descriptors is for its links to the nodes, and for its files.
net::CallerLimits caller_limits() {
    return {static_cast<std::size_t>(::sysconf(_SC_OPEN_MAX)) / 2, base::max_requests_per_second};
}

}  // namespace

ManagerHost::ManagerHost(base::EventLoop& loop, const net::Identity& identity, const cdrm::ManagerConfig& config,
                         const federation::Config& peering, const monitor::Config& status)
    : own_key_(identity.keys.public_key),
      tickets_(identity.keys.secret_key, config.ticket_lifetime),
      member_store_(config.data / "members.db"),
      members_(member_store_, config.members),
      client_(loop, identity),
      watcher_(client_, tickets_),
      cdrm_(with_members(config, members_), config.data / "catalog.db", watcher_, base::now),
      job_table_(config.data / "jobs.db"),
      site_(cdrm_, job_table_, tickets_, own_nodes_.key()),
      federation_(loop, identity, peering, config.data / "federation.db", site_, own_nodes_,
                  [this] { return own_address(); }),
      remote_(federation_),
      bridge_(cdrm_, {[this](const std::string& job) { federation_.replicator.note_end(job); },
                      [this] { return federation_.recalls.is_staging(); }}),
      supervisor_(job_table_, bridge_),
      job_facts_(job_table_, supervisor_, federation_),
      ownership_(cdrm_.catalog, cdrm_.nodes, cdrm_.leases, member_store_, job_facts_),
      quotas_(config.quotas, cdrm_.catalog, members_, base::now),
      server_(loop, identity, config.listen,
              [this](const base::PublicKey& key, const auto& answer) { answer(identify_caller(key)); }),
      catalog_service_(loop, server_, cdrm_, guards_),
      job_service_(loop, server_, job_table_, supervisor_, ownership_, config.node_timeout),
      federation_service_(server_, federation_, ownership_),
      monitor_(loop, server_, {cdrm_, ownership_, job_table_, supervisor_, federation_}, status,
               config.data / "events.db", identity.insecure) {
    cdrm::serve_members(server_, cdrm_, guards_, member_hooks());
    server_.limit_callers(caller_limits());
    own_nodes_.connect({own_address(), identity.keys.public_key});
    cdrm_.checkpoints.attach(remote_);
    cdrm_.nodes.on_change_batched([this] { supervisor_.review(); });
    for (const auto& [name, job] : federation_.context.ledger.jobs()) federation_.replicator.note_end(name);
}

std::string ManagerHost::own_address() const {
    net::Address own = address();
    if (own.is_wildcard()) own.host = "127.0.0.1";  // "::" takes IPv4 too
    return own.text();
}

schemas::Member ManagerHost::identify(const base::PublicKey& key) const {
    using schemas::Role;
    schemas::Member member = members_.identify(key, base::unix_ms());
    if (member.role != Role::stranger && member.role != Role::newcomer) return member;
    // Whoever has the manager's own key is an admin, so that a cluster can be recovered with nothing else.
    if (key == own_key_) return {Role::admin, "manager"};
    return key == own_nodes_.key() ? schemas::Member{Role::manager, "federation"} : supervisor_.identify(key);
}

schemas::Member ManagerHost::identify_caller(const base::PublicKey& key) {
    schemas::Member member = identify(key);
    if (member.role == schemas::Role::stranger) member = federation_.identify(key);
    return member.role != schemas::Role::stranger ? member : members_.identify(key, base::unix_ms());
}

cdrm::MemberHooks ManagerHost::member_hooks() {
    const auto cancel_jobs_of = [this](const std::string& owner, const std::string& reason) {
        std::vector<std::string> names;
        for (const schemas::JobRecord* job : supervisor_.active_jobs()) {
            if (job->owner == owner) names.push_back(job->spec.name);
        }
        for (const std::string& name : names) supervisor_.stop(name, schemas::Cause::cancelled, reason);
        return names;
    };
    return {[this](const base::PublicKey& key) { return identify(key); },
            [this](const base::PublicKey& key) { return federation_.identify(key).role != schemas::Role::stranger; },
            cancel_jobs_of,
            [this](cdrm::MemberChange change, const std::string& member, const std::string& what) {
                base::log_info("{}", what);
                monitor_.record_member(change, member, what);
            }};
}

}  // namespace ckpt::daemons
