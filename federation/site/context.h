// What all of the federation's activities share. It belongs to the manager's loop.
#pragma once

#include <set>

#include "common/base/text.h"
#include "federation/records/peer_access.h"
#include "federation/records/placement.h"
#include "federation/site/config.h"
#include "federation/site/ledger.h"
#include "federation/site/site.h"

namespace ckpt::federation {

// What is known of a peer from its last survey. Until the first, it is taken to be well.
struct PeerStatus {
    std::string trouble{};  // empty while it answers
    base::Time troubled_since{};
    std::uint64_t stored_bytes = 0;
    std::map<base::ParcelId, base::Time> unreadable{};  // with the time since when
    std::string refusal{};                              // of the last record that it was sent
    bool is_new = false;                                // just peered, and not yet surveyed

    void note_trouble(const std::string& text) {
        if (trouble.empty()) troubled_since = base::now();
        trouble = base::printable(text);
    }
};

struct Context {
    const Config config;
    const net::Identity identity;
    base::EventLoop& loop;
    Site& site;
    const NodeStore& nodes;
    Ledger ledger;
    net::Client client{loop, identity};
    std::map<base::PublicKey, PeerStatus> peer_status{};

    schemas::ClusterCard own_card() const { return {config.name, config.address, identity.keys.public_key}; }

    std::string name_of(const base::PublicKey& cluster) const {
        const schemas::PeerRecord* peer = ledger.peer(cluster);
        return peer != nullptr ? peer->card.name : cluster == identity.keys.public_key ? config.name : "a former peer";
    }

    // The peers that answer, and that let this cluster store.
    std::vector<base::PublicKey> usable_peers() {
        std::vector<base::PublicKey> keys;
        for (const auto& [key, peer] : ledger.peers()) {
            if (peer_status[key].trouble.empty() && allows(peer.received, rights::store)) keys.push_back(key);
        }
        return keys;
    }

    Presence presence_of(const schemas::Parcel& parcel) {
        if (ledger.peer(parcel.host) == nullptr) return Presence::gone;
        const PeerStatus& status = peer_status[parcel.host];
        const auto unreadable = status.unreadable.find(parcel.id);
        if (status.trouble.empty() && unreadable == status.unreadable.end()) return Presence::present;
        const base::Time since = unreadable != status.unreadable.end() ? unreadable->second : status.troubled_since;
        return base::now() - since < config.repair_delay ? Presence::awaited : Presence::gone;
    }

    PresenceOf presence() {
        return [this](const schemas::Parcel& parcel) { return presence_of(parcel); };
    }
};

inline net::Endpoint endpoint_of(const schemas::ClusterCard& card) {
    return {card.address, card.key};
}

}  // namespace ckpt::federation
