#include "daemons/manager/catalog_bridge.h"

#include "common/base/job_names.h"
#include "common/base/text.h"

namespace ckpt::daemons {

std::vector<em::NodeView> CatalogBridge::nodes() {
    std::vector<em::NodeView> views;
    for (const auto& [name, node] : cdrm_.nodes.states().nodes()) {
        views.push_back({.name = name,
                         .boot = node.report.boot,
                         .slots = node.report.slots,
                         .takes_ranks = node.state == schemas::NodeState::idle,
                         .lost = !node.is_online() && !node.awaited,
                         .reason = node.reason});
    }
    return views;
}

void CatalogBridge::require_free(const std::string& job, const base::RunId& contender) {
    cdrm_.saves.require_free(job, base::LeaseId::from(contender.view()));
}

void CatalogBridge::hold(const std::string& job, const std::set<std::string>& nodes, std::uint64_t version) {
    cdrm_.leases.manage(job, {nodes, version});
    federation_.note_end(job);
}

void CatalogBridge::release(const std::string& job) {
    cdrm_.leases.unmanage(job);
    federation_.note_end(job);
}

std::uint64_t CatalogBridge::begin_attempt(const std::string& job, const std::string& owner) {
    return cdrm_.saves.begin_attempt(job, owner);
}

std::uint64_t CatalogBridge::current_attempt(const std::string& job) {
    return cdrm_.catalog.job(job).attempt;
}

std::uint64_t CatalogBridge::last_version(const std::string& job) {
    return cdrm_.catalog.job(job).last_version;
}

std::vector<std::string> CatalogBridge::internal_jobs() {
    return cdrm_.catalog.internal_jobs();
}

void CatalogBridge::discard(const std::string& internal_job) {
    if (internal_job.starts_with(base::recall_prefix) && federation_.is_recalling()) return;
    cdrm_.checkpoints.discard(internal_job);
}

std::optional<em::RestorePoint> CatalogBridge::choose(const std::string& job, std::uint64_t least, std::uint64_t most) {
    const auto [choice, recall] = cdrm_.checkpoints.search(job, least, most);
    if (!recall.waiting.empty())
        throw base::Error(recall.is_retry ? base::Code::try_again : base::Code::unavailable, recall.waiting);
    if (choice) {
        const schemas::CheckpointRecord& head = choice->checkpoint.head;
        return em::RestorePoint{head.version, choice->warning, cdrm_.catalog.is_resizable(head.id) ? 0 : head.ranks};
    }
    if (!recall.warning.empty()) return em::RestorePoint{0, recall.warning};
    const std::vector<std::string> unheard = cdrm_.nodes.unheard_since_loss();
    if (unheard.empty()) return std::nullopt;
    return em::RestorePoint{
        0, fmt::format("starting afresh, but a catalog was lost, and checkpoints of this job may be on {}",
                       base::join(unheard))};
}

}  // namespace ckpt::daemons
