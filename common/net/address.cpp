#include "common/net/address.h"

#include <netdb.h>
#include <sys/socket.h>

#include <array>
#include <memory>

#include "common/base/error.h"
#include "common/base/os/file.h"
#include "common/base/text.h"
#include "common/base/units.h"
#include "common/net/own_address.h"

namespace ckpt::net {
namespace {

using Lookup = std::unique_ptr<addrinfo, decltype(&freeaddrinfo)>;

Lookup look_up(const Address& address) {
    addrinfo hints{};
    hints.ai_socktype = SOCK_STREAM;
    addrinfo* found = nullptr;
    if (const int error = getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &hints, &found)) {
        base::fail(base::Code::unreachable, "cannot look up {}: {}", base::quote(address.host), gai_strerror(error));
    }
    return {found, &freeaddrinfo};
}

std::string numeric_host(const sockaddr* address, socklen_t size) {
    std::array<char, NI_MAXHOST> host{};
    getnameinfo(address, size, host.data(), host.size(), nullptr, 0, NI_NUMERICHOST);
    return host.data();
}

}  // namespace

Address Address::parse(std::string_view text) {
    const std::size_t colon = text.rfind(':');
    std::string_view host = text.substr(0, colon);
    const bool bracketed = host.starts_with('[') && host.ends_with(']');
    if (bracketed) host = host.substr(1, host.size() - 2);
    // Brackets would be lost when it is printed and read again, and the system would stop at a NUL.
    const bool has_stray = host.find_first_of(std::string_view("[]\0", 3)) != std::string_view::npos;
    if (colon == std::string_view::npos || host.empty() || has_stray ||
        (!bracketed && host.find(':') != std::string_view::npos)) {
        base::fail(base::Code::invalid, "{} is not an address; write it as host:port", base::quote(text));
    }
    return {std::string(host), static_cast<std::uint16_t>(base::parse_count(text.substr(colon + 1), 0, 65535))};
}

std::string Address::text() const {
    return is_ipv6() ? fmt::format("[{}]:{}", host, port) : fmt::format("{}:{}", host, port);
}

Address resolve(const Address& address) {
    const Lookup found = look_up(address);
    const addrinfo* best = found.get();
    for (const addrinfo* entry = best; entry != nullptr && best->ai_family != AF_INET; entry = entry->ai_next) {
        if (entry->ai_family == AF_INET) best = entry;
    }
    return {numeric_host(best->ai_addr, best->ai_addrlen), address.port};
}

std::string local_host_towards(const Address& peer) {
    const Lookup target = look_up(resolve(peer));
    // Connecting a UDP socket only consults the routing table.
    const base::File probe(::socket(target->ai_family, SOCK_DGRAM | SOCK_CLOEXEC, 0), "a socket");
    sockaddr_storage local{};
    socklen_t size = sizeof local;
    if (::connect(probe.descriptor(), target->ai_addr, target->ai_addrlen) != 0 ||
        ::getsockname(probe.descriptor(), reinterpret_cast<sockaddr*>(&local), &size) != 0) {
        base::fail(base::Code::unreachable, "this machine has no route to {}", peer.text());
    }
    const std::string own = numeric_host(reinterpret_cast<const sockaddr*>(&local), size);
    // Debian gives a machine's own name a loopback address, which is of no use to the others who know it by that name.
    const std::string outer = is_loopback(own) && !is_loopback(peer.host) && !peer.is_wildcard() ? own_host() : "";
    return outer.empty() ? own : outer;
}

}  // namespace ckpt::net
