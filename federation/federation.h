// The federation's activities, put together.
#pragma once

#include "federation/peering.h"
#include "federation/recall/recalls.h"
#include "federation/recall/takeover_notifier.h"
#include "federation/send/peer_sync.h"

namespace ckpt::federation {

struct Federation {
    // `own_address` reaches this manager from this machine. Nothing here calls `site` or `nodes` before the loop runs.
    Federation(base::EventLoop& loop, const net::Identity& identity, const Config& config,
               const base::Path& ledger_file, Site& site, const NodeStore& nodes,
               std::function<std::string()> own_address)
        : context{config, identity, loop, site, nodes, Ledger(ledger_file)}, recalls(context, std::move(own_address)) {}

    // A stranger, unless the key is that of a peer, a guest or an invitee.
    schemas::Member identify(const base::PublicKey& key) {
        if (!context.config.obstacle.empty()) return {};
        if (const schemas::PeerRecord* peer = context.ledger.peer(key)) return {schemas::Role::peer, peer->card.name};
        if (peering.is_invitee(key)) return {schemas::Role::invitee};
        return {parcels.is_guest(key) ? schemas::Role::guest : schemas::Role::stranger};
    }

    // Has every activity look for work, once the present event is over.
    void wake() {
        if (pending_wake || !context.config.obstacle.empty()) return;
        pending_wake = context.loop.after({}, [this] {
            const base::Subscription running = std::exchange(pending_wake, nullptr);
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
    Replicator replicator{context, [this] { wake(); }};
    PeerSync peer_sync{context, replicator, [this] { wake(); }};
    TakeoverNotifier takeover_notifier{context};
    Peering peering{context, parcels, [this](const base::PublicKey& peer) {
                        peer_sync.survey_soon(peer);
                        wake();
                    }};
    Recalls recalls;
};

}  // namespace ckpt::federation
