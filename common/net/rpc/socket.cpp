#include "common/net/rpc/socket.h"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>

#include "common/base/byte_parts.h"
#include "common/base/error.h"
#include "common/base/limits.h"
#include "common/base/process_limits.h"

namespace ckpt::net {
namespace {

// ZeroMQ allocates each frame, and CURVE several copies of it. By default glibc hands such memory back to the kernel
// at once, and faulting it in again costs more than the copies. Having seen a block of this size freed, it keeps up to
// twice as much for reuse. Unlike mallopt(), that overrides nothing that the host program has set.
void let_malloc_reuse_frames() {
    void* volatile block = std::malloc(24 * base::MiB);
    std::free(block);
}

zmq::context_t* make_context() {
    let_malloc_reuse_frames();
    // A link's encryption runs on one of these threads, and takes most of a core at 5 Gbit/s.
    constexpr int io_threads = 2;
    // ZeroMQ starts those and one more with the first socket, and aborts the process if it cannot.
    base::require_descriptors(2 * (io_threads + 1) + 4);
    base::require_address_space((io_threads + 1) * base::thread_stack_bytes() + 4 * base::MiB);
    return new zmq::context_t(io_threads, 65535);
}

// The context is never closed, because closing one that has used CURVE can break the host program's own contexts.
zmq::context_t& context() {
    static const pid_t owner = ::getpid();
    static auto* const instance = make_context();
    if (::getpid() != owner) {
        base::fail(base::Code::invalid, "gridckpt cannot be used in a forked child of a process that has used it");
    }
    return *instance;
}

std::string zmq_address(zmq::socket_t& socket, const Address& address) {
    const Address numeric = resolve(address);
    socket.set(zmq::sockopt::ipv6, numeric.is_ipv6());
    return "tcp://" + numeric.text();
}

bool send_frame(zmq::socket_t& socket, zmq::message_t frame, bool is_last) {
    const auto flags = zmq::send_flags::dontwait | (is_last ? zmq::send_flags::none : zmq::send_flags::sndmore);
    try {
        return uninterrupted([&] { return socket.send(frame, flags); }).has_value();
    } catch (const zmq::error_t& error) {
        if (error.num() == EHOSTUNREACH) return false;
        throw;
    }
}

}  // namespace

zmq::socket_t make_socket(zmq::socket_type type) {
    try {
        zmq::socket_t socket(context(), type);
        socket.set(zmq::sockopt::linger, 0);
        // ZeroMQ refuses a larger frame by closing the connection.
        socket.set(zmq::sockopt::maxmsgsize, static_cast<std::int64_t>(base::max_message_bytes));
        socket.set(zmq::sockopt::backlog, 4096);
        // Lets the kernel clear away connections whose other machine was switched off.
        socket.set(zmq::sockopt::tcp_keepalive, 1);
        socket.set(zmq::sockopt::tcp_keepalive_idle, 60);
        return socket;
    } catch (const zmq::error_t& error) {
        if (error.num() == EMFILE) base::require_descriptors(8);
        base::fail(base::Code::failed, "cannot open a socket: {}", error.what());
    }
}

void connect(zmq::socket_t& socket, const Identity& identity, const Endpoint& peer) {
    if (!identity.insecure) {
        socket.set(zmq::sockopt::curve_serverkey, base::text_of(peer.key.view()));
        socket.set(zmq::sockopt::curve_publickey, base::text_of(identity.keys.public_key.view()));
        socket.set(zmq::sockopt::curve_secretkey, base::text_of(identity.keys.secret_key.view()));
    }
    const std::string target = zmq_address(socket, Address::parse(peer.address));
    try {
        uninterrupted([&] { socket.connect(target); });
    } catch (const zmq::error_t& error) {
        base::fail(base::Code::unreachable, "cannot connect to {}: {}", peer.address, error.what());
    }
}

Address listen(zmq::socket_t& socket, const Address& address) {
    const std::string target = zmq_address(socket, address);
    try {
        uninterrupted([&] { socket.bind(target); });
    } catch (const zmq::error_t& error) {
        base::fail(base::Code::failed, "cannot listen on {}: {}", address.text(), error.what());
    }
    const std::string bound = socket.get(zmq::sockopt::last_endpoint);
    return {address.host, Address::parse(bound.substr(std::string_view("tcp://").size())).port};
}

zmq::message_t join_into_frame(std::span<const base::ByteView> parts) {
    zmq::message_t frame(base::total_bytes(parts));
    auto* next = frame.data<std::byte>();
    for (const base::ByteView part : parts) next = std::copy_n(part.data(), part.size(), next);
    return frame;
}

bool try_send(zmq::socket_t& socket, zmq::message_t frame, std::string_view route) {
    return (route.empty() || send_frame(socket, {route.data(), route.size()}, false)) &&
           send_frame(socket, std::move(frame), true);
}

EventFeed::EventFeed(zmq::socket_t& watched, int events, zmq::socket_t& reader) : watched_(watched) {
    static std::atomic<std::uint64_t> feeds_made = 0;
    const std::string name = fmt::format("inproc://ckpt-events-{}", ++feeds_made);
    reader.set(zmq::sockopt::rcvhwm, 0);
    while (zmq_socket_monitor(watched.handle(), name.c_str(), events) != 0) {
        if (errno != EINTR) base::fail_errno("watch a socket");
    }
    uninterrupted([&] { reader.connect(name); });
}

Frames try_receive(zmq::socket_t& socket) {
    Frames frames;
    do {
        zmq::message_t frame;
        if (!uninterrupted([&] { return socket.recv(frame, zmq::recv_flags::dontwait); })) return {};
        frames.push_back(std::move(frame));
    } while (frames.back().more());
    return frames;
}

Socket::Socket(base::EventLoop& loop, zmq::socket_type type, std::function<void(Frames)> on_message)
    : loop_(loop), socket_(make_socket(type)), on_message_(std::move(on_message)) {
    readable_ = loop_.when_readable(socket_.get(zmq::sockopt::fd), [this] { drain(); });
}

Socket::~Socket() {
    *alive_ = false;
}

bool Socket::send(zmq::message_t frame, std::string_view route) {
    const bool sent = try_send(socket_, std::move(frame), route);
    wake();
    return sent;
}

void Socket::send_parts(Frames frames) {
    for (std::size_t i = 0; i < frames.size(); ++i) {
        if (!send_frame(socket_, std::move(frames[i]), i + 1 == frames.size())) break;
    }
    wake();
}

// ZeroMQ's descriptor is edge-triggered, and any call on the socket can swallow the edge. So after each call, look for
// waiting messages from the loop.
void Socket::wake() {
    if (std::exchange(drain_posted_, true)) return;
    loop_.post([this, alive = alive_] {
        if (!*alive) return;
        drain_posted_ = false;
        drain();
    });
}

// Handles one message for each turn of the loop, so that a busy socket cannot starve the others, and a callback may
// throw.
void Socket::drain() {
    Frames frames = try_receive(socket_);
    if (frames.empty()) return;
    wake();
    const auto on_message = on_message_;
    on_message(std::move(frames));
}

}  // namespace ckpt::net
