// What this cluster has last heard of its peers, and what follows for the parcels there. It does no I/O.
#pragma once

#include <map>
#include <set>

#include "common/base/clock.h"
#include "common/base/result.h"
#include "federation/records/placement.h"
#include "schemas/federation.h"

namespace ckpt::federation {

struct PeerStatus {
    std::string trouble{};  // empty while the peer answers
    base::Time troubled_since{};
    std::uint64_t stored_bytes = 0;
    std::map<base::ParcelId, base::Time> unreadable{};  // with the time since when
    std::string refusal{};                              // of the last record that the peer was sent
    bool is_new = false;                                // just peered, and not yet surveyed
};

class PeerStatuses {
public:
    explicit PeerStatuses(base::Duration repair_delay) : repair_delay_(repair_delay) {}

    // A peer of which nothing has been heard is taken to be well.
    const PeerStatus& of(const base::PublicKey& peer) const;
    bool any_is_new() const;
    // A parcel that is out of reach is awaited for the repair delay, and counts as gone after it.
    Presence presence_of(const schemas::Parcel& parcel, base::Time now) const;

    void on_added(const base::PublicKey& peer) { statuses_[peer] = {.is_new = true}; }
    void on_removed(const base::PublicKey& peer) { statuses_.erase(peer); }
    // A peer has come or gone, or has another address or other terms.
    void on_peering_change() { has_changed_ = true; }
    void on_trouble(const base::PublicKey& peer, const std::string& text, base::Time now);
    void on_survey(const base::PublicKey& peer, const base::Result<schemas::SurveyHoldings::Reply>& reply,
                   base::Time now);
    void on_deposit(const base::PublicKey& peer, const std::string& refusal) { statuses_[peer].refusal = refusal; }

    // Says whether any job may need repair or retirement for a reason that has arisen at a peer since the last call.
    // The first call says yes. A survey that brings no such news, as most do, leaves the answer no.
    bool take_change(base::Time now);

private:
    base::Duration repair_delay_;
    std::map<base::PublicKey, PeerStatus> statuses_;
    std::set<base::Time> repair_deadlines_;
    bool has_changed_ = true;
};

// The peers at one instant, as decisions see them. It borrows from its sources, so do not keep it beyond one event.
struct PeerView {
    const std::map<base::PublicKey, schemas::PeerRecord>& records;
    const PeerStatuses& statuses;
    base::Time now;

    // Returns the peers that answer, and that let this cluster store.
    std::vector<base::PublicKey> usable() const;
    // Makes the view a PresenceOf. The parcels of a former peer are gone at once.
    Presence operator()(const schemas::Parcel& parcel) const {
        return records.contains(parcel.host) ? statuses.presence_of(parcel, now) : Presence::gone;
    }
};

}  // namespace ckpt::federation
