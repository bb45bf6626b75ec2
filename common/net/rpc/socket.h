// ZeroMQ sockets, set up safely and tied to an event loop. Private to this folder.
#pragma once

#include <cerrno>
#include <functional>
#include <memory>
#include <vector>
#include <zmq.hpp>

#include "common/base/bytes.h"
#include "common/base/os/event_loop.h"
#include "common/net/address.h"
#include "common/net/auth/keys.h"

namespace ckpt::net {

using Frames = std::vector<zmq::message_t>;

// Repeats a call that a signal has interrupted. Host programs use signals, and cppzmq throws on EINTR.
template <typename Call>
auto uninterrupted(Call call) {
    while (true) {
        try {
            return call();
        } catch (const zmq::error_t& error) {
            if (error.num() != EINTR) throw;
        }
    }
}

// Makes a socket in the process's one ZeroMQ context. It does not linger when closed, and limits the size of frames.
zmq::socket_t make_socket(zmq::socket_type type);

// Sets up CURVE unless the identity is insecure, and connects.
void connect(zmq::socket_t& socket, const Identity& identity, const Endpoint& peer);

// Returns the address with its real port. Guard the socket with a Authenticator first.
Address listen(zmq::socket_t& socket, const Address& address);

// Whatever crosses TCP must be one frame, not counting a ROUTER's address. libzmq 4.3 aborts the process when a socket
// is closed and its connection fails while it has written only some of a message's frames.
zmq::message_t join_into_frame(std::span<const base::ByteView> parts);

inline base::ByteView view_of(const zmq::message_t& frame) {
    return {frame.data<std::byte>(), frame.size()};
}

// Neither waits. The first returns false when the peer is gone or its queue is full, and takes a route for a ROUTER.
// The second returns no frames when nothing has arrived.
bool try_send(zmq::socket_t& socket, zmq::message_t frame, std::string_view route = {});
Frames try_receive(zmq::socket_t& socket);

// Sends a socket's events to a PAIR socket. Destroy it before either, since ZeroMQ's I/O thread would block for ever
// on an event that has no reader.
class EventFeed {
public:
    EventFeed(zmq::socket_t& watched, int events, zmq::socket_t& reader);
    EventFeed(const EventFeed&) = delete;
    EventFeed& operator=(const EventFeed&) = delete;
    ~EventFeed() { zmq_socket_monitor(watched_.handle(), nullptr, 0); }

private:
    zmq::socket_t& watched_;
};

// A socket whose messages arrive as callbacks on a loop. The callback may destroy it.
class Socket {
public:
    Socket(base::EventLoop& loop, zmq::socket_type type, std::function<void(Frames)> on_message);
    Socket(const Socket&) = delete;
    Socket& operator=(const Socket&) = delete;
    ~Socket();

    // Gives access for setting the socket up. Call wake() after binding, connecting or receiving through it.
    zmq::socket_t& raw() { return socket_; }
    void wake();

    bool send(zmq::message_t frame, std::string_view route = {});
    // Sends a multipart message. That is safe only for ZAP, which stays inside the process; see join_into_frame().
    void send_parts(Frames frames);

private:
    void drain();

    base::EventLoop& loop_;
    zmq::socket_t socket_;
    std::function<void(Frames)> on_message_;
    std::shared_ptr<bool> alive_ = std::make_shared<bool>(true);
    bool drain_posted_ = false;
    base::Subscription readable_;
};

}  // namespace ckpt::net
