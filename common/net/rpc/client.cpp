#include "common/net/rpc/client.h"

#include <map>
#include <set>

#include "common/base/units.h"
#include "common/net/rpc/link.h"

namespace ckpt::net {

using namespace std::chrono_literals;
using base::Code;
using base::Error;

namespace {

// A server of release 0.1.0 reports these two refusals as Code::failed, and only their text tells them apart. They get
// their own codes here, so that no caller has to look at the text.
Error error_in(const schemas::Envelope& envelope) {
    const std::string& text = envelope.error_text;
    const auto code = static_cast<Code>(envelope.error_code);
    if (code == Code::failed && text.starts_with("the server does not know request "))
        return {Code::unknown_request, text};
    if (code == Code::failed && text.starts_with("the server speaks protocol ")) return {Code::wrong_protocol, text};
    // Callers take this code to mean a limit of their own process.
    if (code == Code::exhausted) return {Code::failed, text};
    return {code, text};
}

}  // namespace

bool is_handshake_failure(const Error& error) {
    return error.code() == Code::unreachable && std::string_view(error.what()).ends_with(handshake_failure);
}

struct Client::State {
    using PeerKey = std::pair<std::string, base::PublicKey>;

    struct Connection {
        std::unique_ptr<Link> link;
        std::set<std::uint64_t> awaited;
        unsigned idle_checks = 0;
    };

    struct Call {
        PeerKey peer;
        RawDone done;
        base::Subscription timer;
    };

    static constexpr unsigned close_after_idle_checks = 300;

    Connection& connection_to(const PeerKey& peer) {
        const auto found = connections.find(peer);
        if (found != connections.end()) {
            if (!found->second.awaited.empty() || !found->second.link->has_closed()) return found->second;
            connections.erase(found);
        }
        auto link = std::make_unique<Link>(
            loop, identity, Endpoint{peer.first, peer.second},
            [this, peer](Message message) { receive(peer, std::move(message)); },
            [this, peer](const Error& error) { drop(peer, error); });
        if (!pulse) pulse = loop.every(1s, [this] { check_pulses(); });
        return connections[peer] = {std::move(link), {}};
    }

    void receive(const PeerKey& peer, Message message) {
        const schemas::Envelope& envelope = message.envelope;
        if (!connections.at(peer).awaited.contains(envelope.id)) return;
        if (envelope.error_code != 0) {
            finish(envelope.id, error_in(envelope), true);
        } else {
            finish(envelope.id, RawAnswer{std::move(message.body), std::move(message.bulk)}, true);
        }
    }

    RawDone forget(std::uint64_t id) {
        auto call = calls.extract(id);
        if (call.empty()) return nullptr;
        const auto connection = connections.find(call.mapped().peer);
        if (connection != connections.end()) connection->second.awaited.erase(id);
        return std::move(call.mapped().done);
    }

    void finish(std::uint64_t id, const base::Result<RawAnswer>& result, bool is_answer = false) {
        was_answered = is_answer;
        if (const RawDone done = forget(id)) done(result);
    }

    // Fails the call from a timer, so that the caller's callback never runs inside the caller's own call().
    void fail_later(std::uint64_t id, base::Duration delay, const Error& error) {
        calls.at(id).timer = loop.after(delay, [this, id, error] { finish(id, error); });
    }

    // If this process was suspended when the deadline passed, the peer is not to blame, so the deadline starts again.
    void set_deadline(std::uint64_t id, base::Duration deadline) {
        calls.at(id).timer = loop.after(deadline, [this, id, deadline, due = base::now() + deadline] {
            if (base::now() - due > 1s) return set_deadline(id, deadline);
            finish(id, Error(Code::unreachable, calls.at(id).peer.first + " did not answer in time"));
        });
    }

    void drop(const PeerKey& peer, const Error& error) {
        const auto connection = connections.extract(peer);
        if (connection.empty()) return;
        for (const std::uint64_t id : connection.mapped().awaited) fail_later(id, 0s, error);
    }

    void check_pulses() {
        for (auto next = connections.begin(); next != connections.end();) {
            const auto current = next++;
            Connection& connection = current->second;
            if (!connection.awaited.empty()) {
                connection.link->check_pulse();
            } else if (++connection.idle_checks > close_after_idle_checks) {
                connections.erase(current);
            }
        }
        if (connections.empty()) pulse.reset();
    }

    base::EventLoop& loop;
    Identity identity;
    std::map<PeerKey, Connection> connections{};
    std::map<std::uint64_t, Call> calls{};
    std::uint64_t calls_made = 0;
    bool was_answered = false;
    base::Subscription pulse{};
};

Client::Client(base::EventLoop& loop, const Identity& identity)
    : state_(std::make_shared<State>(State{loop, identity})) {}

Client::~Client() = default;

base::EventLoop& Client::loop() const {
    return state_->loop;
}

bool Client::was_answered() const {
    return state_->was_answered;
}

base::Subscription Client::send(const Endpoint& peer, std::uint64_t kind, std::string body, const Bulk& bulk,
                                base::Duration deadline, RawDone done) {
    const std::uint64_t id = ++state_->calls_made;
    const State::PeerKey key{peer.address, peer.key};
    state_->calls[id] = {key, std::move(done), nullptr};
    try {
        State::Connection& connection = state_->connection_to(key);
        schemas::Envelope envelope{.id = id, .kind = kind};
        if (state_->identity.insecure) envelope.caller = state_->identity.keys.public_key;
        connection.link->send({std::move(envelope), std::move(body)}, bulk.parts);
        connection.awaited.insert(id);
        connection.idle_checks = 0;
        state_->set_deadline(id, deadline);
    } catch (...) {
        state_->fail_later(id, 0s, base::current_error());
    }
    return {state_.get(), [weak = std::weak_ptr(state_), id](void*) {
                if (const auto state = weak.lock()) state->forget(id);
            }};
}

std::string Client::send_and_wait(const Endpoint& peer, std::uint64_t kind, const std::string& body,
                                  base::Duration patience) {
    // A peer that says to try again is alive, and says so for seconds at the most.
    constexpr base::Duration least_patience_when_told = 30s;
    std::optional<base::Time> first_failure;
    for (base::Duration pause = 20ms;; pause = std::min<base::Duration>(pause * 2, 500ms)) {
        std::optional<base::Result<RawAnswer>> result;
        const auto call = send(peer, kind, body, {}, default_deadline, [&](const auto& raw) { result = raw; });
        state_->loop.run_until([&] { return result.has_value(); });
        if (result->ok()) return std::move(result->value().body);

        const Code code = result->error().code();
        if (!first_failure) first_failure = base::now();
        const base::Duration waited = base::now() - *first_failure;
        const bool repeat = (code == Code::unreachable && waited < patience) ||
                            (code == Code::try_again && waited < std::max(patience, least_patience_when_told));
        if (!repeat) throw Error(result->error());
        state_->loop.run_for(pause);
    }
}

}  // namespace ckpt::net
