#include "client/doctor/contact.h"

#include <netdb.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <atomic>
#include <climits>
#include <system_error>

#include "common/base/os/descriptors.h"
#include "common/base/os/thread.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "common/net/address.h"
#include "common/net/rpc/client.h"

namespace ckpt::doctor {
namespace {

// The errno of a TCP connection to a numeric address. ZeroMQ does not tell why one has failed.
int try_to_connect(const net::Address& address, base::Duration timeout) {
    addrinfo hints{};
    hints.ai_socktype = SOCK_STREAM;
    hints.ai_flags = AI_NUMERICHOST;
    addrinfo* found = nullptr;
    if (::getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &hints, &found) != 0) return EINVAL;
    const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> target(found, &freeaddrinfo);
    const base::File socket(::socket(target->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), "a socket");
    if (!socket.is_open()) return errno;
    if (::connect(socket.descriptor(), target->ai_addr, target->ai_addrlen) == 0) return 0;
    if (errno != EINPROGRESS) return errno;

    pollfd connected{socket.descriptor(), POLLOUT, 0};
    if (::poll(&connected, 1, static_cast<int>(std::min<std::int64_t>(base::to_ms(timeout), INT_MAX))) != 1)
        return ETIMEDOUT;
    int error = 0;
    socklen_t size = sizeof error;
    return ::getsockopt(socket.descriptor(), SOL_SOCKET, SO_ERROR, &error, &size) == 0 ? error : errno;
}

Contact interpret(const base::Error& error, const std::string& address) {
    if (error.code() == base::Code::denied) return {Reach::denied, address + " refuses this key"};
    if (error.code() == base::Code::unknown_request) return {Reach::older, address + " is of an older release"};
    if (error.code() == base::Code::wrong_protocol)
        return {Reach::incompatible, fmt::format("at {}, {}", address, error.what())};
    if (net::is_handshake_failure(error) || error.code() == base::Code::damaged)
        return {Reach::handshake, address + " breaks off the handshake"};
    return {Reach::mute, address + " accepts connections but does not answer"};
}

base::Result<net::Answer<schemas::Greet>> ask(const net::Identity& identity, const net::Endpoint& daemon,
                                              base::Duration timeout) {
    base::EventLoop loop;
    net::Client client(loop, identity);
    std::optional<base::Result<net::Answer<schemas::Greet>>> answer;
    const auto call = client.call(
        daemon, schemas::Greet{}, [&](const auto& result) { answer = result; }, {}, timeout);
    loop.run_until([&] { return answer.has_value(); });
    return *answer;
}

// Each greeting takes a loop, three ZeroMQ sockets and a connection.
std::size_t most_at_once() {
    constexpr rlim_t descriptors_each = 12;
    constexpr rlim_t most = 512;
    const rlim_t allowed = base::allow_descriptors((most + 4) * descriptors_each);
    return std::clamp<rlim_t>(allowed / descriptors_each, 5, most + 4) - 4;
}

}  // namespace

Contact knock(const std::string& address, base::Duration timeout) {
    const auto numeric = base::capture([&] { return net::resolve(net::Address::parse(address)); });
    if (!numeric.ok()) return {Reach::unknown_host, numeric.error().what()};
    const int error = try_to_connect(numeric.value(), timeout);
    if (error == 0) return {Reach::open, address + " accepts connections"};
    if (error == ECONNREFUSED) return {Reach::refused, "nothing listens at " + address};
    if (error == ETIMEDOUT)
        return {Reach::silent, fmt::format("{} is silent for {}", address, base::format_duration(timeout))};
    return {error == EHOSTUNREACH ? Reach::silent : Reach::no_route,
            fmt::format("cannot connect to {}: {}", address, std::generic_category().message(error))};
}

Contact greet(const net::Identity& identity, const net::Endpoint& daemon, base::Duration timeout) {
    const base::Time deadline = base::now() + timeout;
    if (Contact contact = knock(daemon.address, timeout); contact.reach != Reach::open) return contact;
    const auto answer = ask(identity, daemon, std::max(deadline - base::now(), timeout / 10));
    if (!answer.ok()) return interpret(answer.error(), daemon.address);
    return {Reach::answered, daemon.address + " answers", answer.value().reply};
}

// The greetings run on threads, because looking a host's name up blocks.
std::vector<Contact> greet_all(const net::Identity& identity, const std::vector<net::Endpoint>& daemons,
                               base::Duration timeout) {
    std::vector<Contact> contacts(daemons.size());
    std::atomic<std::size_t> next = 0;
    const auto work = [&] {
        for (std::size_t i = next++; i < daemons.size(); i = next++) {
            const auto contact = base::capture([&] { return greet(identity, daemons[i], timeout); });
            contacts[i] = contact.ok() ? contact.value() : Contact{Reach::no_route, contact.error().what()};
        }
    };
    std::vector<std::thread> threads;
    const std::size_t wanted = std::min(most_at_once(), daemons.size());
    // Fewer will do where this user may have no more.
    base::capture([&] {
        while (threads.size() + 1 < wanted) threads.push_back(base::start_thread(work));
    });
    work();
    for (std::thread& thread : threads) thread.join();
    return contacts;
}

std::string network_remedy(Reach reach, const std::string& address, const std::string& start) {
    const std::string port = base::printable(address.substr(address.rfind(':') + 1));
    switch (reach) {
        case Reach::unknown_host:
            return "Correct the name, or add it to DNS or /etc/hosts";
        case Reach::no_route:
            return "Check the address, and this machine's network and routes";
        case Reach::silent:
            return fmt::format("Switch that machine on, and open TCP port {} in its firewall", port);
        case Reach::refused:
            return start + ". If it is running, check its `listen` and its firewall";
        case Reach::incompatible:
            return "Install the same release of gridckpt on both machines, and restart the daemon";
        default:
            return "The daemon is suspended or overloaded, or another program has its port. "
                   "Look at its log and restart it, or try a longer --timeout";
    }
}

}  // namespace ckpt::doctor
