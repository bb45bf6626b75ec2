// A free port on loopback, kept from other clusters until a manager listens on it.
#pragma once

#include <cstdint>

#include "common/base/os/file.h"

namespace ckpt::local_cluster {

class PortClaim {
public:
    // These lie below the range that Linux hands to outgoing connections, so that none takes the port while the manager
    // is down.
    static constexpr std::uint16_t lowest = 10000;
    static constexpr std::uint16_t highest = 31999;

    // Takes one at random. Throws Code::failed if it finds none.
    explicit PortClaim(std::uint16_t first = lowest, std::uint16_t last = highest);

    std::uint16_t port() const { return port_; }

private:
    base::File socket_;
    std::uint16_t port_ = 0;
};

}  // namespace ckpt::local_cluster
