// The federation's activities, put together.
#pragma once

#include "federation/peering.h"
#include "federation/recall/recalls.h"
#include "federation/recall/takeover_notifier.h"
#include "federation/send/peer_sync.h"
#include "federation/send/replicator.h"

namespace ckpt::federation {

// It belongs to its loop's thread, and may be destroyed between any two events while the loop goes on. That cancels its
// workers and fails the requests that it holds, and writes nothing. Destroy its Service first.
struct Federation {
    // `own_address` reaches this manager from this machine. Nothing here calls `site` or `nodes` before the loop runs.
    Federation(base::EventLoop& loop, const net::Identity& identity, const Config& config,
               const base::Path& ledger_file, Site& site, const NodeStore& nodes,
               std::function<std::string()> own_address)
        : context{config, identity, loop,
                  site,   nodes,    Ledger(ledger_file, [this](const std::string& job) { review(job); })},
          recalls(context, std::move(own_address)) {}

    // Returns a stranger, unless the key is that of a peer, a guest or an invitee.
    schemas::Member identify(const base::PublicKey& key) {
        if (!context.config.obstacle.empty()) return {};
        if (const schemas::PeerRecord* peer = context.ledger.peer(key)) return {schemas::Role::peer, peer->card.name};
        if (peering.is_invitee(key)) return {schemas::Role::invitee};
        return {parcels.is_guest(key) ? schemas::Role::guest : schemas::Role::stranger};
    }

    // Has every activity look at a job that has changed, once the present event is over.
    void review(const std::string& job) {
        if (!context.config.obstacle.empty()) return;
        replicator.review(job);
        peer_sync.review(job);
        takeover_notifier.review(job);
        wake();
    }

    // Has every activity do the work that is due, once the present event is over.
    void wake() {
        if (pending_wake || !context.config.obstacle.empty()) return;
        pending_wake = context.loop.after({}, [this] {
            const base::Subscription running = std::exchange(pending_wake, nullptr);
            // Any job may have parcels at a peer, so news of a peer is the one reason to look at them all.
            if (context.peer_status.take_change(base::now())) {
                for (const auto& [name, job] : context.ledger.jobs()) review(name);
            }
            replicator.advance();
            peer_sync.advance();
            takeover_notifier.advance();
        });
    }

    // Call every second or so.
    void on_tick() {
        parcels.on_tick();
        recalls.on_tick();
        wake();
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
