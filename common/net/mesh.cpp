#include "common/net/mesh.h"

#include <array>
#include <deque>

#include "common/base/result.h"
#include "common/net/gatekeeper.h"
#include "common/net/mesh_frames.h"
#include "common/net/message.h"
#include "common/net/own_address.h"

namespace ckpt::net {
namespace {

using base::Code;

constexpr int breaking_events = ZMQ_EVENT_CLOSED | ZMQ_EVENT_DISCONNECTED | ZMQ_EVENT_HANDSHAKE_FAILED_AUTH |
                                ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL | ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL;

struct Peer {
    std::string address;
    MessageAssembler assembler;
    std::deque<Parts> arrived;
    bool is_dismissed = false;
    bool has_dismissed_us = false;
    bool is_broken = false;
};

// Fixed, so that a firewall can let them through. On loopback there is none, and so no reason to compete for them.
Address listen_as_rank(zmq::socket_t& socket, const std::string& host) {
    constexpr std::uint16_t first_port = 7480;
    constexpr std::uint16_t last_port = 7999;
    for (std::uint16_t port = first_port; port <= last_port && !is_loopback(host); ++port) {
        const auto address = base::capture([&] { return listen(socket, {host, port}); });
        if (address.ok()) return address.value();
    }
    return listen(socket, {host, 0});
}

}  // namespace

// Bytes flow only from the connecting end to the listening one, because ZeroMQ drops a connecting socket's unread
// messages when its connection closes. Three sockets serve any number of ranks.
struct Mesh::State {
    Identity identity;
    PieceHeader own_header;
    zmq::socket_t inbox = make_socket(zmq::socket_type::dealer);
    zmq::socket_t outbox = make_socket(zmq::socket_type::router);
    zmq::socket_t outbox_events = make_socket(zmq::socket_type::pair);
    EventFeed feed{outbox, breaking_events, outbox_events};
    std::optional<Gatekeeper> gatekeeper;
    Address address;
    std::vector<Peer> peers;

    // It is dropped only when the connection has closed, which `outbox_events` reports.
    void send_piece(unsigned to, zmq::message_t piece) { try_send(outbox, std::move(piece), std::to_string(to)); }

    void take_piece(zmq::message_t piece) {
        const std::optional<PieceHeader> header = read_piece_header(piece);
        if (!header || header->mesh != own_header.mesh || header->sender >= peers.size()) return;
        if (header->protocol != protocol_version) {
            base::fail(Code::failed, "rank {} speaks protocol {} and rank {} speaks {}; upgrade the older of the two",
                       header->sender.value(), header->protocol.value(), own_header.sender.value(), protocol_version);
        }
        Peer& peer = peers[header->sender];
        if (header->message_bytes == 0) {
            peer.has_dismissed_us = true;
        } else if (std::optional<Parts> message = peer.assembler.add(*header, std::move(piece))) {
            peer.arrived.push_back(*std::move(message));
        }
    }

    void take_event(const Frames& event) {
        for (Peer& peer : peers) {
            if (event.at(1).to_string_view() == "tcp://" + peer.address) peer.is_broken = true;
        }
    }

    // Handles one piece or, only when there is none, one broken link.
    void await_news() {
        std::array<zmq::pollitem_t, 2> items = {
            {{inbox.handle(), 0, ZMQ_POLLIN, 0}, {outbox_events.handle(), 0, ZMQ_POLLIN, 0}}};
        while (true) {
            if (Frames piece = try_receive(inbox); !piece.empty()) return take_piece(std::move(piece[0]));
            if (items[1].revents != 0) {
                if (const Frames event = try_receive(outbox_events); !event.empty()) return take_event(event);
            }
            uninterrupted([&] { return zmq::poll(items.data(), items.size(), std::chrono::milliseconds(-1)); });
        }
    }
};

Mesh::Mesh(const Identity& identity, unsigned rank, const std::string& host) : state_(std::make_unique<State>()) {
    State& state = *state_;
    const base::PublicKey shared_key = identity.keys.public_key;
    state.identity = identity;
    std::memcpy(state.own_header.mesh.data(), shared_key.bytes.data(), sizeof state.own_header.mesh);
    state.own_header.protocol = protocol_version;
    state.own_header.sender = rank;

    state.inbox.set(zmq::sockopt::rcvhwm, 0);
    state.gatekeeper.emplace(state.inbox, identity, [shared_key](const base::PublicKey& key, const auto& answer) {
        answer(key == shared_key ? Verdict::admit : Verdict::refuse);
    });
    state.address = listen_as_rank(state.inbox, host);

    state.outbox.set(zmq::sockopt::sndhwm, 0);
    // A new connection would hide that the old one lost messages.
    state.outbox.set(zmq::sockopt::reconnect_ivl, -1);
}

Mesh::~Mesh() = default;

const Address& Mesh::address() const {
    return state_->address;
}

void Mesh::connect(const std::vector<std::string>& addresses) {
    State& state = *state_;
    state.peers.resize(addresses.size());
    for (unsigned rank = 0; rank < addresses.size(); ++rank) {
        Peer& peer = state.peers[rank];
        if (rank == state.own_header.sender) {
            peer.is_dismissed = peer.has_dismissed_us = true;
            continue;
        }
        // In the form that ZeroMQ's events will name it.
        peer.address = resolve(Address::parse(addresses[rank])).text();
        state.outbox.set(zmq::sockopt::connect_routing_id, std::to_string(rank));
        net::connect(state.outbox, state.identity, {peer.address, state.identity.keys.public_key});
    }
}

void Mesh::send(unsigned to, const Parts& parts) {
    for (zmq::message_t& piece : cut_into_pieces(state_->own_header, parts)) state_->send_piece(to, std::move(piece));
}

Parts Mesh::receive(unsigned from) {
    Peer& peer = state_->peers.at(from);
    while (peer.arrived.empty()) {
        if (peer.has_dismissed_us) base::fail(Code::invalid, "rank {} has ended without making this call", from);
        if (peer.is_broken) {
            base::fail(Code::unreachable, "rank {} lost its link to rank {} at {}", state_->own_header.sender.value(),
                       from, peer.address);
        }
        state_->await_news();
    }
    Parts message = std::move(peer.arrived.front());
    peer.arrived.pop_front();
    return message;
}

void Mesh::dismiss(unsigned rank) {
    if (std::exchange(state_->peers.at(rank).is_dismissed, true)) return;
    state_->send_piece(rank, join_into_frame({base::view_of_value(state_->own_header)}));
}

// A dismissal proves that its sender needs nothing more. Our own may be lost at exit, but then the link breaks,
// which tells the other side as much.
void Mesh::close() {
    for (unsigned rank = 0; rank < state_->peers.size(); ++rank) dismiss(rank);
    for (const Peer& peer : state_->peers) {
        while (!peer.has_dismissed_us && !peer.is_broken) state_->await_news();
    }
}

}  // namespace ckpt::net
