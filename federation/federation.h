// The federation's activities, put together.
#pragma once

#include "cdrm/checkpoints/remote_level.h"
#include "federation/peering.h"
#include "federation/recall/recalls.h"
#include "federation/recall/takeover_notifier.h"
#include "federation/send/peer_sync.h"
#include "federation/send/replicator.h"

namespace ckpt::federation {

// It belongs to its loop's thread, and may be destroyed between any two events while the loop goes on. That cancels its
// workers and fails the requests that it holds, and writes nothing. Destroy its Service first.
struct Federation final : cdrm::RemoteLevel {
    // `own_address` reaches this manager from this machine. Nothing here calls `site` or `nodes` before the loop runs.
    Federation(base::EventLoop& loop, const net::Identity& identity, const Config& config, base::Database& catalog,
               Site& site, const NodeStore& nodes, std::function<std::string()> own_address);

    // Returns a stranger, unless the key is that of a peer, a guest or an invitee.
    schemas::Member identify(const base::PublicKey& key);

    // Has every activity look at a job that has changed, once the present event is over.
    void review(const std::string& job);
    // Has every activity do the work that is due, once the present event is over.
    void wake();
    // Call every second or so.
    void on_tick();

    void on_commit(const std::string& job, std::uint64_t version, const schemas::RemotePolicy& policy) override;
    void on_run_change(const std::string& job) override { replicator.note_end(job); }
    std::set<std::uint64_t> remove(const std::string& job, std::uint64_t version) override;
    bool pins(const std::string& job, std::uint64_t version) override;
    bool is_recalling() override { return recalls.is_staging(); }
    bool has_versions(const std::string& job) override;
    std::set<std::string> foreign_owners(const std::string& job, bool on_request) override {
        return recalls.foreign_owners(job, on_request);
    }
    cdrm::Recall recall(const std::string& job, std::uint64_t least, std::uint64_t most,
                        std::uint64_t best_local) override {
        const auto [waiting, is_retry, warning] = recalls.before_restore(job, least, most, best_local);
        return {waiting, is_retry, warning};
    }

    Context context;
    base::Subscription pending_wake;
    ParcelStore parcels{context};
    Replicator replicator{context, [this](const std::string& job) { review(job); }};
    PeerSync peer_sync{context, replicator.active(), [this] { wake(); }};
    TakeoverNotifier takeover_notifier{context};
    Peering peering{context, parcels, [this](const base::PublicKey& peer) {
                        context.peer_status.on_peering_change();
                        peer_sync.survey_soon(peer);
                        wake();
                    }};
    Recalls recalls;
};

}  // namespace ckpt::federation
