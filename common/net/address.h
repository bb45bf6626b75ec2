// Network addresses: "host:port", "192.0.2.7:7470" or "[2001:db8::7]:7470".
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace ckpt::net {

struct Address {
    std::string host{};
    std::uint16_t port = 0;  // to listen on 0 is to take any free port

    // Throws Code::invalid.
    static Address parse(std::string_view text);
    std::string text() const;

    bool is_ipv6() const { return host.find(':') != std::string::npos; }
    bool is_wildcard() const { return host == "0.0.0.0" || host == "::"; }
};

// The same address with a numeric host, IPv4 if the name has both kinds. Throws Code::unreachable.
Address resolve(const Address& address);

// This machine's numeric address on the route to `peer`, which is where that peer's network can reach it.
// Sends nothing.
std::string local_host_towards(const Address& peer);

}  // namespace ckpt::net
