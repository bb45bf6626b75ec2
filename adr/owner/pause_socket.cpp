#include "adr/owner/pause_socket.h"

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "schemas/owner.h"

namespace ckpt::adr::owner {
namespace {

using base::Code;
using namespace std::chrono_literals;

constexpr std::size_t most_connections = 16;
constexpr std::size_t most_packet_bytes = 8 * base::KiB;
constexpr std::uint64_t longest_pause_ms = 100ULL * 365 * 24 * 3600 * 1000;
constexpr auto request_timeout = 5s;
constexpr timeval answer_timeout{.tv_sec = 10, .tv_usec = 0};

base::File make_socket(int flags) {
    base::File made(::socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | flags, 0), "a socket");
    if (!made.is_open()) base::fail_errno("make a socket");
    return made;
}

// Runs bind or connect, and returns its errno or 0. A path too long for an address goes by way of its open folder.
int attach(decltype(::connect)* operation, const base::File& socket, const base::Path& path) {
    sockaddr_un address{};
    address.sun_family = AF_UNIX;
    std::string name = path;
    base::File folder;
    if (name.size() >= sizeof address.sun_path) {
        const int descriptor = ::open(path.parent_path().c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC);
        if (descriptor < 0) return errno;
        folder = base::File(descriptor, "");
        name = fmt::format("/proc/self/fd/{}/{}", descriptor, path.filename().native());
        if (name.size() >= sizeof address.sun_path) return ENAMETOOLONG;
    }
    name.copy(address.sun_path, name.size());
    const auto* generic = reinterpret_cast<const sockaddr*>(&address);
    return TEMP_FAILURE_RETRY(operation(socket.descriptor(), generic, sizeof address)) == 0 ? 0 : errno;
}

void send_packet(const base::File& socket, const std::string& packet) {
    // A peer that has gone needs no answer, and shows itself by giving none.
    TEMP_FAILURE_RETRY(::send(socket.descriptor(), packet.data(), packet.size(), MSG_NOSIGNAL));
}

// Empty when the peer has gone or is silent. A longer packet is cut short, and so fails to decode.
std::string receive_packet(const base::File& socket) {
    std::array<char, most_packet_bytes> packet;
    const ssize_t size = TEMP_FAILURE_RETRY(::recv(socket.descriptor(), packet.data(), packet.size(), 0));
    return {packet.data(), static_cast<std::size_t>(std::max<ssize_t>(size, 0))};
}

PauseRequest read_request(const std::string& packet) {
    const auto request = schemas::decode<schemas::SetPause>(base::bytes_of(packet));
    if (request.length_ms > longest_pause_ms) base::fail(Code::invalid, "a pause cannot be that long");
    if (request.length_ms == 0) return {request.paused};
    return {request.paused, std::chrono::milliseconds(request.length_ms)};
}

ucred caller_of(const base::File& socket) {
    ucred caller{};
    socklen_t size = sizeof caller;
    if (::getsockopt(socket.descriptor(), SOL_SOCKET, SO_PEERCRED, &caller, &size) != 0) {
        base::fail_errno("identify the caller");
    }
    return caller;
}

}  // namespace

PauseAnswer ask_node(const base::Path& socket, const PauseRequest& request) {
    const base::File link = make_socket(0);
    for (const int option : {SO_SNDTIMEO, SO_RCVTIMEO}) {
        ::setsockopt(link.descriptor(), SOL_SOCKET, option, &answer_timeout, sizeof answer_timeout);
    }
    const int failure = attach(::connect, link, socket);
    if (failure == ENOENT || failure == ECONNREFUSED) {
        base::fail(Code::unavailable, "the node is not running: nothing listens on {}", socket.native());
    }
    if (failure == EACCES) base::fail(Code::denied, "you may not open {}, or a folder above it", socket.native());
    if (failure == EAGAIN) base::fail(Code::unreachable, "the node at {} does not answer", socket.native());
    errno = failure;
    if (failure != 0) base::fail_errno("connect to", socket.native());

    const std::int64_t length_ms = request.length ? std::max<std::int64_t>(base::to_ms(*request.length), 1) : 0;
    send_packet(link, encode(schemas::SetPause{request.paused, static_cast<std::uint64_t>(length_ms)}));
    const std::string packet = receive_packet(link);
    if (packet.empty()) base::fail(Code::unreachable, "the node at {} does not answer", socket.native());
    const auto reply = schemas::decode<schemas::SetPause::Reply>(base::bytes_of(packet));
    if (reply.error_code != 0) throw base::Error(static_cast<Code>(reply.error_code), reply.message);
    return {reply.busy, reply.reason, reply.message};
}

PauseSocket::PauseSocket(base::EventLoop& loop, base::Path path, Handler handler)
    : loop_(loop), path_(std::move(path)), handler_(std::move(handler)), listener_(make_socket(SOCK_NONBLOCK)) {
    // Whoever sits at the machine must be able to reach the socket, whatever this process's umask is.
    const base::Path folder = path_.parent_path();
    if (::mkdir(folder.c_str(), 0755) == 0) {
        ::chmod(folder.c_str(), 0755);
    } else if (errno != EEXIST) {
        base::fail_errno("make the folder", folder.native());
    }

    if (struct stat status{}; ::lstat(path_.c_str(), &status) == 0) {
        if (!S_ISSOCK(status.st_mode)) base::fail(Code::invalid, "{} exists, and is not a socket", path_.native());
        if (attach(::connect, make_socket(SOCK_NONBLOCK), path_) != ECONNREFUSED) {
            base::fail(Code::conflict, "{} is in use; give each node its own [owner] socket", path_.native());
        }
        ::unlink(path_.c_str());
    }
    errno = attach(::bind, listener_, path_);
    if (errno != 0 || ::chmod(path_.c_str(), 0666) != 0 || ::listen(listener_.descriptor(), most_connections) != 0) {
        base::fail_errno("listen on", path_.native());
    }
    listen();
}

PauseSocket::~PauseSocket() {
    ::unlink(path_.c_str());
}

void PauseSocket::listen() {
    listening_ = loop_.when_readable(listener_.descriptor(), [this] { accept(); });
}

void PauseSocket::accept() {
    const int descriptor = ::accept4(listener_.descriptor(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK);
    if (descriptor < 0) {
        // When the process is out of descriptors the listener stays readable, and the loop would spin. So pause for a
        // second.
        if (errno == EMFILE || errno == ENFILE) listening_ = loop_.after(1s, [this] { listen(); });
        return;
    }
    // The oldest makes way, so that silent connections cannot lock the owner out.
    if (connections_.size() == most_connections) connections_.pop_front();
    const auto connection = connections_.insert(connections_.end(), {base::File(descriptor, "a connection")});
    connection->on_request = loop_.when_readable(descriptor, [this, connection] { serve(connection); });
    connection->on_timeout = loop_.after(request_timeout, [this, connection] { connections_.erase(connection); });
}

void PauseSocket::serve(std::list<Connection>::iterator connection) {
    if (const std::string packet = receive_packet(connection->socket); !packet.empty()) {
        schemas::SetPause::Reply reply;
        try {
            const PauseAnswer answer = handler_(read_request(packet), caller_of(connection->socket));
            reply = {.message = answer.warning, .busy = answer.busy, .reason = answer.reason};
        } catch (const base::Error& error) {
            reply = {.error_code = static_cast<std::uint16_t>(error.code()), .message = error.what()};
        }
        send_packet(connection->socket, encode(reply));
    }
    connections_.erase(connection);
}

}  // namespace ckpt::adr::owner
