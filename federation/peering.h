// How two clusters become peers, change their terms, and part.
#pragma once

#include <list>

#include "cdrm/checkpoints/recent_answers.h"
#include "federation/host/parcel_store.h"

namespace ckpt::federation {

class Peering {
public:
    // `on_change` is called with a peer that has come, changed or gone.
    using Listener = std::function<void(const base::PublicKey&)>;
    Peering(Context& context, ParcelStore& parcels, Listener on_change)
        : context_(context), parcels_(parcels), on_change_(std::move(on_change)) {}
    // Fails the requests to add a peer that are under way.
    ~Peering();

    // Says whether the key is that of an invitation that has not expired, or of the cluster that has claimed one.
    bool is_invitee(const base::PublicKey& key) const;

    // These three run in the cluster that invites.
    schemas::InvitePeer::Reply invite(const schemas::InvitePeer& request);
    void claim(const base::PublicKey& caller, const schemas::ClaimInvitation& request);
    schemas::AcceptInvitation::Reply accept(const base::PublicKey& caller, const schemas::AcceptInvitation& request);
    // This runs in the cluster that was given the token. It answers once the inviter has accepted or refused.
    void add(const net::Incoming<schemas::AddPeer>& in);

    schemas::PeerRecord change(const schemas::ChangePeer& request);
    // Returns the bytes that it has freed.
    std::uint64_t remove(const schemas::RemovePeer& request);
    std::vector<schemas::PeerSummary> list();
    // Throws Code::invalid unless some peer lets this cluster store.
    void require_peers() const;
    // Throws Code::not_found.
    const schemas::PeerRecord& named(const std::string& name) const;

private:
    std::uint64_t end_peering(const schemas::RemovePeer& request);
    struct Joining {
        net::Incoming<schemas::AddPeer> in;
        schemas::PeerRecord peer;
        base::PublicKey invitation;
        std::unique_ptr<net::Client> as_invitee;
        base::Subscription call{};
        bool is_answered = false;
    };
    using Place = std::list<Joining>::iterator;

    void require_no_obstacle() const;
    void require_free_name(const schemas::ClusterCard& card) const;
    void introduce(Place joining);
    void end(Place joining, const base::Result<schemas::AddPeer::Reply>& result);
    void admit(const schemas::PeerRecord& peer);

    Context& context_;
    ParcelStore& parcels_;
    Listener on_change_;
    std::list<Joining> joinings_;
    cdrm::RecentAnswers<std::uint64_t> removals_;
};

}  // namespace ckpt::federation
