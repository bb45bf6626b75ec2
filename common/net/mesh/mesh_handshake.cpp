#include "common/net/mesh/mesh_handshake.h"

#include <sodium.h>

#include <algorithm>
#include <array>
#include <boost/endian/arithmetic.hpp>
#include <list>

#include "common/base/units.h"
#include "common/net/mesh/mesh_sockets.h"

namespace ckpt::net {
namespace {

// Unproven callers that are kept beyond one for each rank. Past that the oldest goes, so that strangers who stay
// silent cannot use up the program's descriptors.
constexpr std::size_t spare_callers = 64;
constexpr base::Duration redial_interval = std::chrono::milliseconds(10);

struct Greeting {
    boost::endian::little_uint32_t speaker{};
    std::array<unsigned char, crypto_generichash_BYTES> proof{};
};

struct Call {
    base::File socket{};
    unsigned callee = 0;  // when this rank is the caller
    bool has_greeted = false;
    Greeting heard{};
    std::size_t heard_bytes = 0;
    short news = 0;  // from the last poll
};

enum class Hearing { incomplete, proven, failed };

class Handshaker {
public:
    Handshaker(const Handshakes& wanted, std::vector<base::File> listeners)
        : wanted_(wanted), listeners_(std::move(listeners)), links_(wanted.cards.size()) {
        for (const unsigned other : wanted.others) {
            if (other < wanted.rank) outgoing_.push_back({.callee = other});
        }
    }

    std::vector<base::File> run() {
        const base::Time deadline = base::now() + wanted_.patience;
        while (linked_ < wanted_.others.size()) {
            const base::Duration left = deadline - base::now();
            if (left < base::Duration::zero()) give_up();
            await_news(dial() ? left : redial_interval);
            outgoing_.remove_if([this](Call& call) { return call.news != 0 && go_on_calling(call); });
            incoming_.remove_if([this](Call& call) { return call.news != 0 && answer(call); });
            for (const base::File& listener : listeners_) take_calls(listener);
        }
        return std::move(links_);
    }

private:
    Greeting greeting(unsigned speaker, unsigned hearer) const {
        const std::string subject = fmt::format("ckpt mesh greeting\n{} {}\n{} {}", speaker,
                                                wanted_.cards[speaker].text(), hearer, wanted_.cards[hearer].text());
        Greeting made{speaker};
        crypto_generichash(made.proof.data(), made.proof.size(), reinterpret_cast<const unsigned char*>(subject.data()),
                           subject.size(), reinterpret_cast<const unsigned char*>(wanted_.key.bytes.data()),
                           wanted_.key.bytes.size());
        return made;
    }

    // A new socket's buffer has room for a whole greeting, so a short write means that the connection has failed.
    bool greet(const Call& call, unsigned hearer) const {
        const Greeting own = greeting(wanted_.rank, hearer);
        return send_some(call.socket, std::array{base::view_of_value(own)}) == sizeof own;
    }

    Hearing hear(Call& call) const {
        const base::ByteSpan room = std::as_writable_bytes(std::span(&call.heard, 1)).subspan(call.heard_bytes);
        const std::optional<std::size_t> size = receive_some(call.socket, room);
        if (!size) return Hearing::failed;
        call.heard_bytes += *size;
        if (call.heard_bytes < sizeof call.heard) return Hearing::incomplete;
        const unsigned speaker = call.heard.speaker;
        if (!std::ranges::binary_search(wanted_.others, speaker) || links_[speaker].is_open()) return Hearing::failed;
        const Greeting right = greeting(speaker, wanted_.rank);
        return sodium_memcmp(&right, &call.heard, sizeof right) == 0 ? Hearing::proven : Hearing::failed;
    }

    void link(Call& call) {
        links_[call.heard.speaker] = std::move(call.socket);
        ++linked_;
    }

    // Returns false if some rank's backlog was full, so that it has to be called again later.
    bool dial() {
        bool all_dialled = true;
        for (Call& next : outgoing_) {
            if (next.socket.is_open()) continue;
            const Card& card = wanted_.cards[next.callee];
            next.socket =
                are_neighbours(wanted_.cards[wanted_.rank], card) ? call(card.local_name) : call(card.address);
            all_dialled = all_dialled && next.socket.is_open();
        }
        return all_dialled;
    }

    void await_news(base::Duration limit) {
        std::vector<pollfd> watched;
        const auto watch = [&](const base::File& socket, short events) {
            watched.push_back({socket.descriptor(), events, 0});
        };
        for (const Call& call : outgoing_) watch(call.socket, call.has_greeted ? POLLIN : POLLOUT);
        for (const Call& call : incoming_) watch(call.socket, POLLIN);
        for (const base::File& listener : listeners_) watch(listener, POLLIN);
        await_sockets(watched, limit);
        auto item = watched.begin();
        for (Call& call : outgoing_) call.news = item++->revents;
        for (Call& call : incoming_) call.news = item++->revents;
    }

    // Both return whether the call needs no more attention.
    bool go_on_calling(Call& call) {
        const bool is_through = std::exchange(call.has_greeted, true) || greet(call, call.callee);
        const Hearing hearing = is_through ? hear(call) : Hearing::failed;
        if (hearing == Hearing::incomplete) return false;
        if (hearing == Hearing::failed || call.heard.speaker != call.callee)
            throw lost_link(wanted_.rank, call.callee, wanted_.cards[call.callee]);
        link(call);
        return true;
    }

    bool answer(Call& call) {
        const Hearing hearing = hear(call);
        // Only a caller's greeting counts: that of a lower rank is an answer, given to someone else.
        if (hearing == Hearing::proven && call.heard.speaker > wanted_.rank) {
            if (!greet(call, call.heard.speaker))
                throw lost_link(wanted_.rank, call.heard.speaker, wanted_.cards[call.heard.speaker]);
            link(call);
        }
        return hearing != Hearing::incomplete;
    }

    // Accepts only a few connections at a time, so that each greeting is read before newer callers can push it out.
    void take_calls(const base::File& listener) {
        for (std::size_t taken = 0; taken < spare_callers / 4; ++taken) {
            Call call{accept_call(listener)};
            if (!call.socket.is_open()) return;
            if (!answer(call)) incoming_.push_back(std::move(call));
            if (incoming_.size() > wanted_.others.size() + spare_callers) incoming_.pop_front();
        }
    }

    [[noreturn]] void give_up() const {
        const unsigned missing =
            *std::ranges::find_if(wanted_.others, [this](unsigned other) { return !links_[other].is_open(); });
        base::fail(base::Code::unreachable, "rank {} has had no link to rank {} at {} for {}", wanted_.rank, missing,
                   wanted_.cards[missing].address.text(), base::format_duration(wanted_.patience));
    }

    const Handshakes& wanted_;
    std::vector<base::File> listeners_;
    std::list<Call> outgoing_;
    std::list<Call> incoming_;  // oldest first
    std::vector<base::File> links_;
    std::size_t linked_ = 0;
};

}  // namespace

std::vector<base::File> shake_hands(const Handshakes& wanted, std::vector<base::File> listeners) {
    return Handshaker(wanted, std::move(listeners)).run();
}

}  // namespace ckpt::net
