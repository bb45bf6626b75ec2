#include "federation/peering.h"

#include <algorithm>

#include "common/base/log.h"
#include "common/base/units.h"

namespace ckpt::federation {
namespace {

using base::Code;
using base::PublicKey;
using schemas::PeerRecord;

bool has_expired(const schemas::Invitation& invitation) {
    return base::unix_ms() >= invitation.expires_unix_ms;
}

base::Error explained(const base::Error& error, const schemas::ClusterCard& inviter) {
    if (error.code() == Code::denied)
        return {Code::denied, "the token has expired or has been used; ask for a new one"};
    // Not Code::unreachable, which would blame this cluster's manager.
    return {error.code() == Code::unreachable ? Code::unavailable : error.code(),
            fmt::format("cannot peer with {}: {}", inviter.name, base::printable(error.what()))};
}

}  // namespace

Peering::~Peering() {
    for (const Joining& joining : joinings_) {
        if (!joining.is_answered) base::capture([&] { joining.in.responder.fail(interrupted()); });
    }
}

void Peering::require_no_obstacle() const {
    if (!context_.config.obstacle.empty()) throw base::Error(Code::invalid, context_.config.obstacle);
}

void Peering::require_free_name(const schemas::ClusterCard& card) const {
    checked_cluster_name(card.name);
    for (const auto& [key, peer] : context_.ledger.peers()) {
        if (key == card.key || peer.card.name != card.name) continue;
        base::fail(Code::invalid, "{} has another peer called {}; its admin can pick a name with --name",
                   context_.config.name, base::quote(card.name));
    }
}

bool Peering::is_invitee(const PublicKey& key) const {
    return !key.empty() && std::ranges::any_of(context_.ledger.invitations(), [&](const auto& entry) {
        return !has_expired(entry.second) && (entry.first == key || entry.second.claimed_by == key);
    });
}

schemas::InvitePeer::Reply Peering::invite(const schemas::InvitePeer& request) {
    require_no_obstacle();
    if (!request.name.empty()) checked_cluster_name(request.name);
    for (const auto& [key, invitation] : std::map(context_.ledger.invitations())) {
        if (has_expired(invitation)) context_.ledger.erase_invitation(key);
    }
    const PublicKey key = net::KeyPair::from_secret(request.secret).public_key;
    if (!context_.ledger.invitations().contains(key))
        context_.ledger.store(
            schemas::Invitation{key, request.name, request.terms, base::unix_ms() + request.valid_ms});
    return {format_token({context_.own_card(), request.secret}), context_.ledger.invitations().at(key).expires_unix_ms};
}

void Peering::claim(const PublicKey& caller, const schemas::ClaimInvitation& request) {
    const auto found = context_.ledger.invitations().find(caller);
    if (found == context_.ledger.invitations().end() || request.cluster.empty() ||
        (!found->second.claimed_by.empty() && found->second.claimed_by != request.cluster)) {
        base::fail(Code::denied, "the invitation is another cluster's");
    }
    schemas::Invitation invitation = found->second;
    invitation.claimed_by = request.cluster;
    context_.ledger.store(invitation);
}

// An accepted invitation is kept for a repeat of the request, but grants nothing a second time: the admin may have
// changed the terms since.
schemas::AcceptInvitation::Reply Peering::accept(const PublicKey& caller, const schemas::AcceptInvitation& request) {
    const auto found = context_.ledger.invitations().find(request.invitation);
    if (found == context_.ledger.invitations().end() || found->second.claimed_by != caller ||
        has_expired(found->second))
        base::fail(Code::denied, "the invitation is another cluster's, or has expired");
    schemas::Invitation invitation = found->second;
    if (const PeerRecord* known = context_.ledger.peer(caller); known != nullptr && invitation.accepted)
        return {known->granted};
    PeerRecord peer{.granted = invitation.granted, .received = request.terms};
    peer.card = {invitation.name.empty() ? request.name : invitation.name, net::Address::parse(request.address).text(),
                 caller};
    admit(peer);
    invitation.accepted = true;
    context_.ledger.store(invitation);
    return {peer.granted};
}

void Peering::admit(const PeerRecord& peer) {
    require_free_name(peer.card);
    context_.ledger.store(peer);
    context_.peer_status.on_added(peer.card.key);
    base::log_info("peered with {} at {}", peer.card.name, peer.card.address);
    on_change_(peer.card.key);
}

void Peering::add(const net::Incoming<schemas::AddPeer>& in) {
    require_no_obstacle();
    const schemas::PeerToken token = parse_token(in.request.token);
    PeerRecord peer{token.inviter, in.request.terms};
    if (peer.card.key == context_.identity.keys.public_key)
        base::fail(Code::invalid, "the token is this cluster's own; give it to the admin of the other");
    if (!in.request.name.empty()) peer.card.name = in.request.name;
    require_free_name(peer.card);

    const net::Identity invitee{net::KeyPair::from_secret(token.secret)};
    auto client = std::make_unique<net::Client>(context_.loop, invitee);
    const Place joining = joinings_.insert(joinings_.end(), {in, peer, invitee.keys.public_key, std::move(client)});
    joining->call =
        joining->as_invitee->call(endpoint_of(peer.card), schemas::ClaimInvitation{context_.identity.keys.public_key},
                                  [this, joining](const auto& answer) {
                                      if (!answer.ok())
                                          return end(joining, explained(answer.error(), joining->peer.card));
                                      introduce(joining);
                                  });
}

void Peering::introduce(Place joining) {
    const schemas::AcceptInvitation request{joining->invitation, context_.config.name, context_.config.address,
                                            joining->peer.granted};
    joining->call = context_.client.call(endpoint_of(joining->peer.card), request, [this, joining](const auto& answer) {
        if (!answer.ok()) return end(joining, explained(answer.error(), joining->peer.card));
        joining->peer.received = answer.value().reply.terms;
        end(joining, base::capture([&] {
                admit(joining->peer);
                return schemas::AddPeer::Reply{joining->peer};
            }));
    });
}

// The entry is erased through the loop, since its client must not be destroyed inside its own callback.
void Peering::end(Place joining, const base::Result<schemas::AddPeer::Reply>& result) {
    joining->is_answered = true;
    joining->in.responder.settle(result);
    joining->call = context_.loop.after({}, [this, joining] { joinings_.erase(joining); });
}

const PeerRecord& Peering::named(const std::string& name) const {
    for (const auto& [key, peer] : context_.ledger.peers()) {
        if (peer.card.name == name) return peer;
    }
    base::fail(Code::not_found, "there is no peer {}; `ckpt peer ls` lists them", base::quote(name));
}

PeerRecord Peering::change(const schemas::ChangePeer& request) {
    PeerRecord peer = named(request.name);
    if (request.sets_quota) peer.granted.quota_bytes = request.terms.quota_bytes;
    if (request.sets_allowed) peer.granted.allowed = request.terms.allowed;
    if (!request.address.empty()) peer.card.address = net::Address::parse(request.address).text();
    context_.ledger.store(peer);
    on_change_(peer.card.key);
    return peer;
}

std::uint64_t Peering::remove(const schemas::RemovePeer& request) {
    return removals_.once(request.request, [&] { return end_peering(request); });
}

std::uint64_t Peering::end_peering(const schemas::RemovePeer& request) {
    const PublicKey key = named(request.name).card.key;
    const std::uint64_t used = parcels_.used_bytes(key);
    if (used > 0 && !request.purge) {
        base::fail(Code::conflict, "{} keeps {} here, which may be its last copy of a job; to delete that, add --purge",
                   request.name, base::format_size(used));
    }
    context_.site.transaction([&] {
        parcels_.purge(key);
        context_.ledger.erase_peer(key);
    });
    context_.peer_status.on_removed(key);
    on_change_(key);
    return used;
}

std::vector<schemas::PeerSummary> Peering::list() {
    std::vector<schemas::PeerSummary> summaries;
    for (const auto& [key, peer] : context_.ledger.peers()) {
        const PeerStatus& status = context_.peer_status.of(key);
        const std::uint64_t hosted_bytes = parcels_.used_bytes(key);
        const std::string& obstacle = context_.config.obstacle;
        summaries.push_back({peer, obstacle.empty() ? status.trouble : obstacle, hosted_bytes, status.stored_bytes});
    }
    std::ranges::sort(summaries, {}, [](const schemas::PeerSummary& summary) { return summary.peer.card.name; });
    return summaries;
}

void Peering::require_peers() const {
    const auto any = [&](auto side, std::string_view right) {
        return std::ranges::any_of(context_.ledger.peers(), [&](const auto& peer) {
            return allows(peer.second.received, rights::store) && allows(peer.second.*side, right);
        });
    };
    const std::string& obstacle = context_.config.obstacle;
    const std::string lack =
        !obstacle.empty()                 ? obstacle
        : context_.ledger.peers().empty() ? "this cluster has no peers; an admin adds one with `ckpt peer invite`"
        : !any(&PeerRecord::received, rights::store) ? "no peer allows this cluster to store; see `ckpt peer ls`"
        : !any(&PeerRecord::granted, rights::resume)
            ? "no peer that stores for this cluster is allowed to resume its jobs; see `ckpt peer ls`"
            : "";
    if (!lack.empty()) base::fail(Code::invalid, "remote checkpoints were asked for, but {}", lack);
}

}  // namespace ckpt::federation
