#include "em/cluster.h"

#include "cdrm/cdrm.h"
#include "common/base/text.h"

namespace ckpt::em {

std::vector<NodeView> CdrmCluster::nodes() {
    std::vector<NodeView> views;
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

void CdrmCluster::require_free(const std::string& job, const base::RunId& contender) {
    cdrm_.saves.require_free(job, base::LeaseId::from(contender.view()));
    cdrm_.catalog.file().require_room();
}

void CdrmCluster::hold(const std::string& job, cdrm::ManagedJob use) {
    cdrm_.leases.manage(job, std::move(use));
}

void CdrmCluster::release(const std::string& job) {
    const cdrm::ManagedJob* use = cdrm_.leases.managed(job);
    if (use != nullptr && !use->shipment.empty()) cdrm_.retention.review(use->shipment);
    cdrm_.leases.unmanage(job);
}

void CdrmCluster::note_run(const std::string& job) {
    cdrm_.checkpoints.remote().on_run_change(job);
}

void CdrmCluster::remove_outputs_before(const std::string& job, std::uint64_t attempt) {
    cdrm_.retention.remove_outputs_before(job, attempt);
}

std::uint64_t CdrmCluster::begin_attempt(const std::string& job, const std::string& owner) {
    return cdrm_.saves.begin_attempt(job, owner);
}

std::uint64_t CdrmCluster::current_attempt(const std::string& job) {
    return cdrm_.catalog.job(job).attempt;
}

std::uint64_t CdrmCluster::last_version(const std::string& job) {
    return cdrm_.catalog.job(job).last_version;
}

std::optional<RestorePoint> CdrmCluster::choose(const std::string& job, std::uint64_t least, std::uint64_t most) {
    cdrm_.saves.require_no_adoption(job);
    const auto [choice, recall] = cdrm_.checkpoints.search(job, least, most);
    if (!recall.waiting.empty())
        throw base::Error(recall.is_retry ? base::Code::try_again : base::Code::unavailable, recall.waiting);
    if (choice) {
        const schemas::CheckpointRecord& head = choice->checkpoint.head;
        return RestorePoint{head.version, choice->warning, cdrm_.catalog.is_resizable(head.id) ? 0 : head.ranks};
    }
    if (!recall.warning.empty()) return RestorePoint{0, recall.warning};
    const std::vector<std::string> unheard = cdrm_.nodes.unheard_since_loss();
    if (unheard.empty()) return std::nullopt;
    return RestorePoint{0,
                        fmt::format("starting afresh, but a catalog was lost, and checkpoints of this job may be on {}",
                                    base::join(unheard))};
}

}  // namespace ckpt::em
