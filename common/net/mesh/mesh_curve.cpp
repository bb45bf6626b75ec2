#include "common/net/mesh/mesh_curve.h"

#include <algorithm>
#include <boost/endian/arithmetic.hpp>
#include <deque>
#include <map>
#include <optional>

#include "common/base/byte_parts.h"
#include "common/net/rpc/authenticator.h"

namespace ckpt::net {
namespace {

// A link's bytes travel in pieces, each a ZeroMQ frame that starts with its sender's rank.
using Sender = boost::endian::little_uint32_t;

// Small enough that the receiver decrypts one piece while the sender encrypts the next.
constexpr std::size_t most_piece_bytes = 256 * base::KiB;

constexpr int breaking_events = ZMQ_EVENT_CLOSED | ZMQ_EVENT_DISCONNECTED | ZMQ_EVENT_HANDSHAKE_FAILED_AUTH |
                                ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL | ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL;

struct Peer {
    std::string route;
    std::string endpoint;  // as ZeroMQ's events name it
    std::deque<zmq::message_t> pieces;
    bool is_broken = false;
};

class CurveLink final : public MeshLink {
public:
    CurveLink(zmq::socket_t& outbox, unsigned own_rank, Peer& peer)
        : outbox_(outbox), own_rank_(own_rank), peer_(peer) {}

    // Sends one piece for each call. The pieces are of equal size, so that the last is not a tiny remainder.
    std::size_t write(std::span<const base::ByteView> parts) override {
        const std::uint64_t all_bytes = base::total_bytes(parts);
        const std::size_t size = base::divide_up(all_bytes, base::divide_up(all_bytes, most_piece_bytes));
        zmq::message_t piece(sizeof own_rank_ + size);
        std::byte* const end = piece.data<std::byte>() + piece.size();
        std::byte* next = std::ranges::copy(base::view_of_value(own_rank_), piece.data<std::byte>()).out;
        for (auto part = parts.begin(); next != end; ++part)
            next = std::copy_n(part->begin(), std::min<std::size_t>(part->size(), end - next), next);
        // It is dropped only when the connection has closed, which an event reports.
        try_send(outbox_, std::move(piece), peer_.route);
        return size;
    }

    std::size_t read(base::ByteSpan room) override {
        if (peer_.pieces.empty()) return 0;
        const base::ByteView unread = view_of(peer_.pieces.front()).subspan(sizeof(Sender) + read_bytes_);
        const std::size_t size = std::min(room.size(), unread.size());
        std::copy_n(unread.begin(), size, room.begin());
        read_bytes_ = size < unread.size() ? read_bytes_ + size : 0;
        if (size == unread.size()) peer_.pieces.pop_front();
        return size;
    }

    bool has_ended() const override { return peer_.is_broken; }
    int descriptor() const override { return -1; }

private:
    zmq::socket_t& outbox_;
    Sender own_rank_;
    Peer& peer_;
    std::size_t read_bytes_ = 0;  // of the first piece
};

}  // namespace

// Bytes flow only from the connecting end to the listening one, because ZeroMQ drops a connecting socket's unread
// messages when its connection closes. Three sockets serve any number of ranks.
struct CurveLinks::State {
    Identity identity;
    unsigned rank = 0;
    zmq::socket_t inbox = make_socket(zmq::socket_type::dealer);
    zmq::socket_t outbox = make_socket(zmq::socket_type::router);
    zmq::socket_t outbox_events = make_socket(zmq::socket_type::pair);
    EventFeed feed{outbox, breaking_events, outbox_events};
    std::optional<Authenticator> authenticator;
    std::map<unsigned, Peer> peers;

    void take_piece(zmq::message_t piece) {
        Sender sender;
        if (piece.size() <= sizeof sender) return;
        std::memcpy(sender.data(), piece.data(), sizeof sender);
        if (const auto peer = peers.find(sender); peer != peers.end()) peer->second.pieces.push_back(std::move(piece));
    }

    void take_event(const Frames& event) {
        for (auto& [other, peer] : peers) {
            if (event.at(1).to_string_view() == peer.endpoint) peer.is_broken = true;
        }
    }
};

CurveLinks::CurveLinks(const Identity& identity, unsigned rank) : state_(std::make_unique<State>()) {
    State& state = *state_;
    state.identity = identity;
    state.rank = rank;

    state.inbox.set(zmq::sockopt::rcvhwm, 0);
    state.authenticator.emplace(
        state.inbox, identity, [shared_key = identity.keys.public_key](const base::PublicKey& key, const auto& answer) {
            answer(key == shared_key ? Verdict::admit : Verdict::refuse);
        });

    state.outbox.set(zmq::sockopt::sndhwm, 0);
    // A new connection would hide that the old one lost messages.
    state.outbox.set(zmq::sockopt::reconnect_ivl, -1);
}

CurveLinks::~CurveLinks() = default;

Address CurveLinks::listen(const Address& address) {
    return net::listen(state_->inbox, address);
}

std::unique_ptr<MeshLink> CurveLinks::link_to(unsigned rank, const Address& address) {
    State& state = *state_;
    const std::string numeric = resolve(address).text();
    Peer& peer = state.peers[rank];
    peer.route = std::to_string(rank);
    peer.endpoint = "tcp://" + numeric;
    state.outbox.set(zmq::sockopt::connect_routing_id, peer.route);
    connect(state.outbox, state.identity, {numeric, state.identity.keys.public_key});
    return std::make_unique<CurveLink>(state.outbox, state.rank, peer);
}

// A link counts as broken only when no piece is waiting, since that may be the last one that it carried.
bool CurveLinks::collect() {
    State& state = *state_;
    bool has_pieces = false;
    for (Frames piece; !(piece = try_receive(state.inbox)).empty(); has_pieces = true)
        state.take_piece(std::move(piece[0]));
    if (has_pieces) return true;
    const Frames event = try_receive(state.outbox_events);
    if (!event.empty()) state.take_event(event);
    return !event.empty();
}

std::array<int, 2> CurveLinks::descriptors() const {
    return {state_->inbox.get(zmq::sockopt::fd), state_->outbox_events.get(zmq::sockopt::fd)};
}

}  // namespace ckpt::net
