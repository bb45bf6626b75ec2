#include "daemons/manager/manager_core.h"

#include <algorithm>
#include <set>

#include "common/base/result.h"
#include "em/restored_runs.h"

namespace ckpt::daemons {
namespace {

using schemas::Role;

// Logs get a quarter of the disk at the most, so that on a small one they cannot crowd out the catalog.
std::uint64_t log_space_in(const base::Path& data, std::uint64_t configured_bytes) {
    std::error_code error;
    const std::uint64_t capacity = std::filesystem::space(data, error).capacity;
    return error || capacity == 0 ? configured_bytes : std::min(configured_bytes, capacity / 4);
}

}  // namespace

ManagerCore::ManagerCore(const ManagerSurroundings& around, const cdrm::ManagerConfig& config)
    : around_(around),
      client_(around.loop, around.identity),
      watcher_(client_, around.tickets),
      cdrm(config, around.data.catalog, watcher_, base::now),
      jobs(cdrm.catalog, around.data.logs, log_space_in(around.data.path, config.log_space_bytes)),
      site(cdrm, around.tickets, around.own_nodes.key()),
      federation(around.loop, around.identity, around.peering, cdrm.catalog.database(), site, around.own_nodes,
                 [address = around.own_address] { return address; }),
      ownership(cdrm.catalog, cdrm.nodes, cdrm.leases, cdrm.checkpoints, around.data.members),
      quotas(config.quotas, cdrm.catalog, around.members),
      guards_{around.members, ownership, quotas, around.tickets},
      catalog_service_(around.loop, around.server, cdrm, guards_),
      job_service_(around.loop, around.server, cdrm, jobs, supervisor, ownership, config.node_timeout),
      federation_service_(around.server, federation, ownership),
      backup_service_(around.loop, around.server, around.identity.keys.public_key, around.data, jobs.log_space()) {
    cdrm::serve_members(
        around.server, cdrm, guards_,
        {[this](const base::PublicKey& key) { return identify(key); },
         [this](const base::PublicKey& key) { return federation.identify(key).role != Role::stranger; },
         [this](const std::string& owner, const std::string& why) { return supervisor.cancel_jobs_of(owner, why); }});
    cdrm.checkpoints.attach(federation);
    cdrm.nodes.on_change_batched([this] { supervisor.review(); });
    cdrm.catch_up.on_round([this] { em::settle_restored_runs(cdrm.catalog, jobs, supervisor); });
    if (!around.data.catalog.is_writable()) return;
    cancel_jobs_of_revoked_members();
    // Version 1 could die between the end of a job and its note in the job's remote record.
    cdrm.catalog.upgrade_once("noted ended runs", [this] {
        for (const auto& [name, job] : federation.context.ledger.jobs()) federation.on_run_change(name);
    });
}

// A revocation is stored in members.db before the member's jobs are cancelled in the catalog. A crash in between, or a
// catalog from a backup, leaves those jobs active.
void ManagerCore::cancel_jobs_of_revoked_members() {
    std::set<std::string> owners;
    for (const schemas::JobRecord* job : supervisor.active_jobs()) owners.insert(job->owner);
    const auto cancelled = base::capture([&] {
        for (const std::string& owner : owners) {
            if (around_.members.is_revoked(owner))
                supervisor.cancel_jobs_of(owner, "cancelled, as its owner was revoked");
        }
    });
    if (cancelled.ok()) return;
    retry_ = around_.loop.after(std::chrono::milliseconds(200), [this] { cancel_jobs_of_revoked_members(); });
}

schemas::Member ManagerCore::identify(const base::PublicKey& key) const {
    schemas::Member member = around_.members.identify(key, base::unix_ms());
    if (member.role != Role::stranger && member.role != Role::newcomer) return member;
    // Whoever has the manager's own key is an admin, so that a cluster can be recovered with nothing else.
    if (key == around_.identity.keys.public_key) return {Role::admin, "manager"};
    return key == around_.own_nodes.key() ? schemas::Member{Role::manager, "federation"} : supervisor.identify(key);
}

schemas::Member ManagerCore::identify_caller(const base::PublicKey& key) {
    schemas::Member member = identify(key);
    if (member.role == Role::stranger) member = federation.identify(key);
    return member.role != Role::stranger ? member : around_.members.identify(key, base::unix_ms());
}

}  // namespace ckpt::daemons
