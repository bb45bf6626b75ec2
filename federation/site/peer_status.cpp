#include "federation/site/peer_status.h"

#include <algorithm>

#include "common/base/text.h"
#include "federation/records/peer_access.h"

namespace ckpt::federation {

const PeerStatus& PeerStatuses::of(const base::PublicKey& peer) const {
    static const PeerStatus well;
    const auto found = statuses_.find(peer);
    return found != statuses_.end() ? found->second : well;
}

bool PeerStatuses::any_is_new() const {
    return std::ranges::any_of(statuses_, [](const auto& status) { return status.second.is_new; });
}

Presence PeerStatuses::presence_of(const schemas::Parcel& parcel, base::Time now) const {
    const PeerStatus& status = of(parcel.host);
    const auto unreadable = status.unreadable.find(parcel.id);
    if (status.trouble.empty() && unreadable == status.unreadable.end()) return Presence::present;
    const base::Time since = unreadable != status.unreadable.end() ? unreadable->second : status.troubled_since;
    return now - since < repair_delay_ ? Presence::awaited : Presence::gone;
}

void PeerStatuses::on_trouble(const base::PublicKey& peer, const std::string& text, base::Time now) {
    PeerStatus& status = statuses_[peer];
    if (status.trouble.empty()) {
        status.troubled_since = now;
        repair_deadlines_.insert(now + repair_delay_);
        has_changed_ = true;
    }
    status.trouble = base::printable(text);
}

void PeerStatuses::on_survey(const base::PublicKey& peer, const base::Result<schemas::SurveyHoldings::Reply>& reply,
                             base::Time now) {
    PeerStatus& old = statuses_[peer];
    if (!reply.ok()) {
        old.is_new = false;
        const bool is_denied = reply.error().code() == base::Code::denied;
        return on_trouble(peer, is_denied ? "it no longer has this cluster as a peer" : reply.error().what(), now);
    }
    PeerStatus status{.stored_bytes = reply.value().used_bytes, .refusal = old.refusal};
    for (const schemas::Holding& holding : reply.value().holdings) {
        for (const base::ParcelId& parcel : holding.unreadable) {
            const auto known = old.unreadable.find(parcel);
            if (known == old.unreadable.end()) repair_deadlines_.insert(now + repair_delay_);
            status.unreadable[parcel] = known != old.unreadable.end() ? known->second : now;
        }
    }
    // Less use of the quota may make room for a repair that did not fit. More use cannot give any job work.
    has_changed_ |=
        !old.trouble.empty() || status.unreadable != old.unreadable || status.stored_bytes < old.stored_bytes;
    old = std::move(status);
}

bool PeerStatuses::take_change(base::Time now) {
    const auto pending = repair_deadlines_.upper_bound(now);
    has_changed_ |= pending != repair_deadlines_.begin();
    repair_deadlines_.erase(repair_deadlines_.begin(), pending);
    return std::exchange(has_changed_, false);
}

std::vector<base::PublicKey> PeerView::usable() const {
    std::vector<base::PublicKey> keys;
    for (const auto& [key, peer] : records) {
        if (statuses.of(key).trouble.empty() && allows(peer.received, rights::store)) keys.push_back(key);
    }
    return keys;
}

}  // namespace ckpt::federation
