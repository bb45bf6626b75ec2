#include "federation/federation.h"

#include "common/base/log.h"
#include "common/base/result.h"

namespace ckpt::federation {

Federation::Federation(base::EventLoop& loop, const net::Identity& identity, const Config& config,
                       base::Database& catalog, Site& site, const NodeStore& nodes,
                       std::function<std::string()> own_address)
    : context{config, identity, loop, site, nodes, Ledger(catalog, [this](const std::string& job) { review(job); })},
      recalls(context, std::move(own_address)) {}

schemas::Member Federation::identify(const base::PublicKey& key) {
    if (!context.config.obstacle.empty()) return {};
    if (const schemas::PeerRecord* peer = context.ledger.peer(key)) return {schemas::Role::peer, peer->card.name};
    if (peering.is_invitee(key)) return {schemas::Role::invitee};
    return {parcels.is_guest(key) ? schemas::Role::guest : schemas::Role::stranger};
}

void Federation::review(const std::string& job) {
    if (!context.config.obstacle.empty()) return;
    replicator.review(job);
    peer_sync.review(job);
    takeover_notifier.review(job);
    wake();
}

void Federation::wake() {
    if (pending_wake || !context.config.obstacle.empty()) return;
    pending_wake = context.loop.after({}, [this] {
        const base::Subscription running = std::exchange(pending_wake, nullptr);
        // Peers drop what this cluster tells them to, so nothing is sent from a catalog that cannot be trusted.
        if (!context.site.is_writable()) return;
        // Any job may have parcels at a peer, so news of a peer is the one reason to look at them all.
        if (context.peer_status.take_change(base::now())) {
            for (const auto& [name, job] : context.ledger.jobs()) review(name);
        }
        replicator.advance();
        peer_sync.advance();
        takeover_notifier.advance();
    });
}

void Federation::on_tick() {
    parcels.on_tick();
    recalls.on_tick();
    wake();
}

// A remote scheme that makes no sense must not cost the job its local checkpoint.
void Federation::on_commit(const std::string& job, std::uint64_t version, const schemas::RemotePolicy& policy) {
    const auto noted = base::capture([&] { replicator.on_commit(job, version, policy); });
    if (noted.ok() || !context.site.is_writable()) return;
    base::log_warning("{} will not go to other clusters: {}", base::describe_version(job, version),
                      noted.error().what());
}

std::set<std::uint64_t> Federation::remove(const std::string& job, std::uint64_t version) {
    std::set<std::uint64_t> removed = replicator.remove(job, version);
    if (version == 0) removed.merge(recalls.dismiss(job));
    return removed;
}

bool Federation::pins(const std::string& job, std::uint64_t version) {
    return replicator.pins(job, version) || recalls.pins(job, version);
}

bool Federation::has_versions(const std::string& job) {
    const schemas::HomeJob* own = context.ledger.job(job);
    return own != nullptr && !own->record.versions.empty();
}

}  // namespace ckpt::federation
