// What all of the federation's activities share. It belongs to the manager's loop.
#pragma once

#include "common/base/text.h"
#include "federation/records/peer_access.h"
#include "federation/site/config.h"
#include "federation/site/ledger.h"
#include "federation/site/peer_status.h"
#include "federation/site/workers.h"

namespace ckpt::federation {

struct Context {
    const Config config;
    const net::Identity identity;
    base::EventLoop& loop;
    Site& site;
    const NodeStore& nodes;
    Ledger ledger;
    net::Client client{loop, identity};
    PeerStatuses peer_status{config.repair_delay};
    const StopFlag stopped = std::make_shared<std::atomic<bool>>(false);

    PeerView peers() const { return {ledger.peers(), peer_status, base::now()}; }
    schemas::ClusterCard own_card() const { return {config.name, config.address, identity.keys.public_key}; }

    std::string name_of(const base::PublicKey& cluster) const {
        const schemas::PeerRecord* peer = ledger.peer(cluster);
        return peer != nullptr ? peer->card.name : cluster == identity.keys.public_key ? config.name : "a former peer";
    }
};

inline net::Endpoint endpoint_of(const schemas::ClusterCard& card) {
    return {card.address, card.key};
}

}  // namespace ckpt::federation
