#include "common/net/mesh/mesh_sockets.h"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "common/base/byte_parts.h"
#include "common/base/digest.h"
#include "common/base/text.h"

namespace ckpt::net {
namespace {

struct SocketAddress {
    sockaddr_storage storage{};
    socklen_t size = sizeof storage;

    sockaddr* raw() { return reinterpret_cast<sockaddr*>(&storage); }
};

SocketAddress socket_address(const Address& address) {
    addrinfo hints{};
    hints.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV;
    hints.ai_socktype = SOCK_STREAM;
    addrinfo* found = nullptr;
    if (::getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &hints, &found) != 0)
        base::fail(base::Code::invalid, "{} is not a numeric address", base::quote(address.host));
    SocketAddress result{.size = found->ai_addrlen};
    std::memcpy(&result.storage, found->ai_addr, found->ai_addrlen);
    ::freeaddrinfo(found);
    return result;
}

SocketAddress socket_address(const LocalName& name) {
    const std::string path = '\0' + ("ckpt-rank-" + name.hex());
    sockaddr_un local{.sun_family = AF_UNIX, .sun_path = {}};
    path.copy(local.sun_path, sizeof local.sun_path);
    SocketAddress result{.size = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + path.size())};
    std::memcpy(&result.storage, &local, sizeof local);
    return result;
}

void set_option(const base::File& socket, int level, int name, int value) {
    ::setsockopt(socket.descriptor(), level, name, &value, sizeof value);
}

base::File tuned(int descriptor, int family) {
    base::File socket(descriptor, "a socket");
    if (family == AF_UNIX) {
        // Unlike TCP, a Unix socket does not grow its buffer. With the default, a sender would sleep several times in
        // each MiB.
        set_option(socket, SOL_SOCKET, SO_SNDBUF, base::MiB);
        return socket;
    }
    set_option(socket, IPPROTO_TCP, TCP_NODELAY, 1);
    // Lets the kernel notice that the other machine was switched off.
    set_option(socket, SOL_SOCKET, SO_KEEPALIVE, 1);
    set_option(socket, IPPROTO_TCP, TCP_KEEPIDLE, 60);
    return socket;
}

base::File open_socket(int family) {
    const int descriptor = ::socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (descriptor < 0) base::fail_errno("open a socket to another rank");
    return tuned(descriptor, family);
}

base::File listen_at(SocketAddress address, const std::string& name) {
    base::File socket = open_socket(address.storage.ss_family);
    set_option(socket, SOL_SOCKET, SO_REUSEADDR, 1);
    if (::bind(socket.descriptor(), address.raw(), address.size) != 0 || ::listen(socket.descriptor(), 4096) != 0)
        base::fail_errno("listen on", name);
    return socket;
}

base::File call_at(SocketAddress address) {
    base::File socket = open_socket(address.storage.ss_family);
    const bool is_busy = ::connect(socket.descriptor(), address.raw(), address.size) != 0 && errno == EAGAIN;
    return is_busy && address.storage.ss_family == AF_UNIX ? base::File() : std::move(socket);
}

class SocketLink final : public MeshLink {
public:
    explicit SocketLink(base::File socket) : socket_(std::move(socket)) {}

    std::size_t write(std::span<const base::ByteView> parts) override {
        if (const std::optional<std::size_t> sent = send_some(socket_, parts)) return *sent;
        ::shutdown(socket_.descriptor(), SHUT_RDWR);  // so that nothing follows the gap, and both ends find out
        return base::total_bytes(parts);
    }

    std::size_t read(base::ByteSpan room) override {
        if (unread_.empty()) {
            if (room.size() >= ahead_.size()) return receive(room);
            unread_ = std::span(ahead_).first(receive(ahead_));
        }
        const std::size_t size = std::min(room.size(), unread_.size());
        std::copy_n(unread_.begin(), size, room.begin());
        unread_ = unread_.subspan(size);
        return size;
    }

    bool has_ended() const override { return has_ended_; }
    int descriptor() const override { return socket_.descriptor(); }

private:
    std::size_t receive(base::ByteSpan room) {
        const std::optional<std::size_t> size = receive_some(socket_, room);
        has_ended_ = !size;
        return size.value_or(0);
    }

    base::File socket_;
    std::array<std::byte, 2 * base::KiB> ahead_{};  // so that a small message and its size take one system call
    base::ByteView unread_;
    bool has_ended_ = false;
};

}  // namespace

base::Digest own_name_space() {
    const std::string network = std::filesystem::read_symlink("/proc/thread-self/ns/net");
    return base::digest_of(base::bytes_of(base::read_file("/proc/sys/kernel/random/boot_id") + network));
}

base::File listen_on(const Address& address) {
    return listen_at(socket_address(address), address.text());
}

base::File listen_on(const LocalName& name) {
    return listen_at(socket_address(name), "a Unix socket");
}

std::uint16_t port_of(const base::File& listener) {
    SocketAddress own;
    if (::getsockname(listener.descriptor(), own.raw(), &own.size) != 0) base::fail_errno("find a socket's port");
    return ntohs(own.storage.ss_family == AF_INET ? reinterpret_cast<const sockaddr_in*>(own.raw())->sin_port
                                                  : reinterpret_cast<const sockaddr_in6*>(own.raw())->sin6_port);
}

base::File accept_call(const base::File& listener) {
    SocketAddress caller;
    const int descriptor = ::accept4(listener.descriptor(), caller.raw(), &caller.size, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (descriptor >= 0) return tuned(descriptor, caller.storage.ss_family);
    // Any other error belongs to the one call, which is gone.
    if (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM)
        base::fail_errno("accept a link from another rank");
    return {};
}

base::File call(const Address& address) {
    return call_at(socket_address(address));
}

base::File call(const LocalName& name) {
    return call_at(socket_address(name));
}

void await_sockets(std::span<pollfd> sockets, std::optional<base::Duration> limit) {
    const int limit_ms = limit ? std::clamp<std::int64_t>(base::to_ms(*limit), 0, INT32_MAX) : -1;
    if (::poll(sockets.data(), sockets.size(), limit_ms) < 0 && errno != EINTR)
        base::fail_errno("wait for the other ranks");
}

std::optional<std::size_t> receive_some(const base::File& socket, base::ByteSpan room) {
    const ssize_t size = TEMP_FAILURE_RETRY(::recv(socket.descriptor(), room.data(), room.size(), 0));
    if (size > 0) return size;
    return size < 0 && errno == EAGAIN ? std::optional<std::size_t>(0) : std::nullopt;
}

std::optional<std::size_t> send_some(const base::File& socket, std::span<const base::ByteView> parts) {
    std::array<iovec, 32> vectors;
    msghdr message{};
    message.msg_iov = vectors.data();
    for (const base::ByteView part : parts.first(std::min(parts.size(), vectors.size())))
        vectors[message.msg_iovlen++] = {const_cast<std::byte*>(part.data()), part.size()};
    const ssize_t size = TEMP_FAILURE_RETRY(::sendmsg(socket.descriptor(), &message, MSG_NOSIGNAL));
    if (size >= 0) return size;
    return errno == EAGAIN ? std::optional<std::size_t>(0) : std::nullopt;
}

std::unique_ptr<MeshLink> make_socket_link(base::File socket) {
    return std::make_unique<SocketLink>(std::move(socket));
}

}  // namespace ckpt::net
