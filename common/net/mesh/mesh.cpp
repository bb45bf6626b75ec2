#include "common/net/mesh/mesh.h"

#include <algorithm>
#include <optional>

#include "common/base/result.h"
#include "common/net/mesh/mesh_card.h"
#include "common/net/mesh/mesh_channel.h"
#include "common/net/mesh/mesh_curve.h"
#include "common/net/mesh/mesh_handshake.h"
#include "common/net/mesh/mesh_sockets.h"
#include "common/net/own_address.h"

namespace ckpt::net {
namespace {

using base::Code;

// Ranks listen in a fixed range of ports, so that a firewall can let them through. On loopback there is no firewall, so
// any free port will do, and jobs need not compete for the range.
Address listen_as_rank(const std::string& host, const std::function<Address(const Address&)>& listen) {
    constexpr std::uint16_t first_port = 7480;
    constexpr std::uint16_t last_port = 7999;
    for (std::uint16_t port = first_port; port <= last_port && !is_loopback(host); ++port) {
        const auto address = base::capture([&] { return listen({host, port}); });
        if (address.ok()) return address.value();
    }
    return listen({host, 0});
}

}  // namespace

struct Mesh::State {
    Identity identity;
    unsigned rank = 0;
    Card card;
    std::vector<base::File> listeners;  // until connect()
    std::optional<CurveLinks> curve;

    std::vector<Card> cards;
    std::vector<std::unique_ptr<Channel>> channels;  // by rank, with none to this one
    std::vector<unsigned> busy;                      // the ranks whose channels have work
    std::vector<pollfd> watched;
    std::optional<base::Error> failure;

    Channel& engage(unsigned other) {
        if (other == rank) base::fail(Code::invalid, "rank {} has no link to itself", rank);
        Channel& channel = *channels.at(other);
        if (!channel.is_busy()) busy.push_back(other);
        return channel;
    }

    // Returns the lowest rank that has dismissed this one instead of sending what was expected.
    std::optional<unsigned> drive() {
        std::optional<unsigned> deserter;
        // All that can go goes first, so that the others work on it while this rank reads.
        for (const unsigned other : busy) channels[other]->write();
        for (const unsigned other : busy) channels[other]->read();
        while (true) {
            std::erase_if(busy, [&](unsigned other) {
                Channel& channel = *channels[other];
                if (channel.is_cut_short()) throw lost_link(rank, other, cards[other]);
                if (channel.take_early_dismissal()) deserter = std::min(other, deserter.value_or(other));
                return !channel.is_busy();
            });
            if (busy.empty()) return deserter;
            await_progress();
        }
    }

    // Sleeps in poll(2) at once. Spinning first would save too little to be worth a core of the machine's owner.
    void await_progress() {
        watched.clear();
        bool awaits_curve = false;
        for (const unsigned other : busy) {
            const Channel& channel = *channels[other];
            const int events = (channel.wants_to_read() ? POLLIN : 0) | (channel.wants_to_write() ? POLLOUT : 0);
            watched.push_back({channel.link().descriptor(), static_cast<short>(events), 0});
            awaits_curve = awaits_curve || watched.back().fd < 0;
        }
        const bool has_news = awaits_curve && curve->collect();
        if (awaits_curve) {
            for (const int descriptor : curve->descriptors()) watched.push_back({descriptor, POLLIN, 0});
        }
        await_sockets(watched, has_news ? std::optional(base::Duration::zero()) : std::nullopt);
        for (std::size_t index = 0; index < busy.size(); ++index) {
            Channel& channel = *channels[busy[index]];
            const pollfd& item = watched[index];
            if ((item.revents & ~POLLIN) != 0) channel.write();
            if ((item.revents & ~POLLOUT) != 0 || (item.fd < 0 && has_news)) channel.read();
        }
    }
};

Mesh::Mesh(const Identity& identity, unsigned rank, const std::string& host, Links links)
    : state_(std::make_unique<State>()) {
    State& state = *state_;
    state.identity = identity;
    state.rank = rank;
    if (!identity.insecure) state.curve.emplace(identity, rank);
    state.card.address = listen_as_rank(host, [&](const Address& address) {
        if (state.curve) return state.curve->listen(address);
        return Address{host, port_of(state.listeners.emplace_back(listen_on(address)))};
    });
    if (links == Links::tcp_only) return;
    // Where a sandbox forbids Unix sockets, TCP serves.
    base::capture([&] {
        const LocalName name = LocalName::random();
        const base::Digest name_space = own_name_space();
        state.listeners.push_back(listen_on(name));
        return state.card = {state.card.address, name, name_space};
    });
}

Mesh::~Mesh() = default;

std::string Mesh::card() const {
    return state_->card.text();
}

void Mesh::connect(const std::vector<std::string>& cards, base::Duration patience) {
    State& state = *state_;
    state.cards = read_cards(cards, state.rank);
    state.channels.resize(cards.size());
    std::vector<unsigned> direct;
    for (unsigned other = 0; other < cards.size(); ++other) {
        if (other == state.rank) continue;
        if (state.curve && !are_neighbours(state.card, state.cards[other])) {
            state.channels[other] = std::make_unique<Channel>(state.curve->link_to(other, state.cards[other].address));
        } else {
            direct.push_back(other);
        }
    }
    // A port that nobody needs is closed, as the other listeners are once all have called.
    if (direct.size() + 1 == cards.size()) state.curve.reset();
    std::vector<base::File> sockets =
        shake_hands({state.identity.keys.secret_key, state.rank, state.cards, direct, patience},
                    std::exchange(state.listeners, {}));
    for (const unsigned other : direct)
        state.channels[other] = std::make_unique<Channel>(make_socket_link(std::move(sockets[other])));
}

void Mesh::send(unsigned to, std::span<const base::ByteView> parts) {
    state_->engage(to).send(parts);
}

void Mesh::expect(unsigned from, Placer placer) {
    state_->engage(from).expect(std::move(placer));
}

void Mesh::complete() {
    State& state = *state_;
    // After a failure the channels may hold views of memory that has been freed since, so they must not be driven
    // again.
    if (state.failure) throw base::Error(*state.failure);
    std::optional<unsigned> deserter;
    try {
        deserter = state.drive();
    } catch (...) {
        state.failure = base::current_error();
        throw;
    }
    if (deserter) base::fail(Code::invalid, "rank {} has ended without making this call", *deserter);
}

void Mesh::dismiss(unsigned rank) {
    state_->engage(rank).dismiss();
    complete();
}

// A dismissal proves that its sender needs nothing more. Under CURVE our own may be lost at exit, but then the link
// breaks, which tells the other side as much.
void Mesh::close() {
    for (unsigned other = 0; other < state_->channels.size(); ++other) {
        if (!state_->channels[other]) continue;
        Channel& channel = state_->engage(other);
        channel.dismiss();
        channel.await_dismissal();
    }
    complete();
}

}  // namespace ckpt::net
