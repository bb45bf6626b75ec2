#include "common/net/rpc/link.h"

#include <cstring>

#include "common/base/process_limits.h"
#include "common/base/result.h"

namespace ckpt::net {
namespace {

using base::Code;
using base::Error;

constexpr unsigned ping_after_checks = 2;
constexpr unsigned break_after_checks = 8;

constexpr int handshake_failures = ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL | ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL;
constexpr int socket_opened = ZMQ_EVENT_CONNECT_DELAYED | ZMQ_EVENT_CONNECTED;
constexpr int watched_events = socket_opened | ZMQ_EVENT_CLOSED | ZMQ_EVENT_DISCONNECTED |
                               ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_HANDSHAKE_FAILED_AUTH | handshake_failures;

}  // namespace

Link::Link(base::EventLoop& loop, const Identity& identity, const Endpoint& peer,
           std::function<void(Message)> on_message, std::function<void(const Error&)> on_broken)
    : address_(peer.address),
      own_key_(identity.keys.public_key),
      on_message_(std::move(on_message)),
      on_broken_(std::move(on_broken)),
      socket_(loop, zmq::socket_type::dealer, [this](Frames frames) { receive(std::move(frames)); }),
      monitor_(loop, zmq::socket_type::pair,
               [this](const Frames& event) {
                   if (const auto error = interpret(event)) break_with(*error);
               }),
      feed_(socket_.raw(), watched_events, monitor_.raw()) {
    zmq::socket_t& socket = socket_.raw();
    socket.set(zmq::sockopt::reconnect_ivl, -1);
    socket.set(zmq::sockopt::sndhwm, 0);  // callers bound what they send, in bytes
    connect(socket, identity, peer);
    socket_.wake();
    monitor_.wake();
}

void Link::send(const Message& message, std::span<const base::SharedBytes> more_bulk) {
    // It fails only when the connection has closed, which the monitor reports.
    socket_.send(to_frame(message, more_bulk));
}

void Link::receive(Frames frames) {
    silent_checks_ = 0;
    auto message = base::capture([&] { return parse_frame(std::move(frames[0])); });
    if (!message.ok()) return break_with(message.error());
    if (const schemas::Envelope& envelope = message.value().envelope; envelope.id == 0 && envelope.error_code != 0)
        return break_with(Error(Code::unreachable, fmt::format("{} is busy: {}", address_, envelope.error_text)));
    const auto on_message = on_message_;
    on_message(std::move(message.value()));
}

void Link::check_pulse() {
    // ZeroMQ opens the TCP socket later, on a thread of its own, and says nothing if there is no descriptor for it.
    // Other links may have closed since, so being anywhere near the limit is evidence enough.
    if (!has_tcp_socket_ && silent_checks_ > 0 && !base::has_spare_descriptors(256))
        return break_with(base::out_of_descriptors());
    if (++silent_checks_ >= break_after_checks) {
        break_with(Error(Code::unreachable, fmt::format("{} does not answer", address_)));
    } else if (silent_checks_ >= ping_after_checks) {
        send({});
    }
}

bool Link::has_closed() {
    monitor_.wake();
    for (Frames event; !(event = try_receive(monitor_.raw())).empty();) {
        if (interpret(event)) return true;
    }
    return false;
}

std::optional<Error> Link::interpret(const Frames& event) {
    std::uint16_t kind = 0;
    std::memcpy(&kind, event.at(0).data(), sizeof kind);
    has_tcp_socket_ = true;
    if ((kind & socket_opened) != 0) return std::nullopt;
    if (kind == ZMQ_EVENT_HANDSHAKE_SUCCEEDED) {
        handshaken_ = true;
        return std::nullopt;
    }
    if (kind == ZMQ_EVENT_HANDSHAKE_FAILED_AUTH) {
        return Error(Code::denied, fmt::format("{} refuses the key {}, which is not a member or has been revoked; ask "
                                               "an admin for a token, and run `ckpt join TOKEN`",
                                               address_, own_key_.hex()));
    }
    // ZeroMQ closes a connection when it has no memory for a message.
    if (!base::has_spare_address_space(4 * base::MiB)) return base::out_of_memory();
    if (kind == ZMQ_EVENT_CLOSED) return Error(Code::unreachable, fmt::format("cannot connect to {}", address_));
    if (handshaken_) return Error(Code::unreachable, fmt::format("the connection to {} was lost", address_));
    return Error(Code::unreachable, fmt::format("{} {}", address_, handshake_failure));
}

void Link::break_with(const Error& error) {
    const auto on_broken = on_broken_;
    on_broken(error);
}

}  // namespace ckpt::net
