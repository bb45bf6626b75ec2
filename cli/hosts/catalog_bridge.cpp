#include "cli/hosts/catalog_bridge.h"

namespace ckpt::cli {

std::vector<em::NodeView> CatalogBridge::nodes() {
    std::vector<em::NodeView> views;
    for (const auto& [name, node] : cdrm_.nodes.membership().nodes()) {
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
    cdrm_.leases.require_free(job, cdrm_.catalog.job(job).attempt, base::LeaseId::from(contender.view()),
                              cdrm_.clock());
}

void CatalogBridge::hold(const std::string& job, const std::set<std::string>& nodes, std::uint64_t version) {
    cdrm_.leases.manage(job, {nodes, version});
}

void CatalogBridge::release(const std::string& job) {
    cdrm_.leases.unmanage(job);
}

std::uint64_t CatalogBridge::begin_attempt(const std::string& job, const std::string& owner) {
    return cdrm_.saves.begin_attempt(job, owner);
}

std::uint64_t CatalogBridge::last_version(const std::string& job) {
    return cdrm_.catalog.job(job).last_version;
}

std::optional<em::RestorePoint> CatalogBridge::choose(const std::string& job, std::uint64_t least, std::uint64_t most) {
    cdrm_.nodes.require_settled();
    const std::optional<cdrm::Choice> choice = cdrm_.checkpoints.choose(job, least, most);
    if (!choice) return std::nullopt;
    return em::RestorePoint{choice->checkpoint.head.version, choice->warning};
}

}  // namespace ckpt::cli
