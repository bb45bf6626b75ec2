#include "client/local_cluster/port_claim.h"

#include <netinet/in.h>
#include <sys/socket.h>

#include <random>

#include "common/base/error.h"

namespace ckpt::local_cluster {

PortClaim::PortClaim(std::uint16_t first, std::uint16_t last)
    : socket_(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), "a socket") {
    std::random_device random;
    for (int tries = 0; tries < 1000; ++tries) {
        port_ = std::uniform_int_distribution<std::uint16_t>(first, last)(random);
        const sockaddr_in address{AF_INET, htons(port_), {htonl(INADDR_LOOPBACK)}, {}};
        if (::bind(socket_.descriptor(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) continue;
        // SO_REUSEADDR is set only after the bind. The manager binds with that option and so can share the port, but
        // another claim binds without it and fails.
        const int on = 1;
        if (::setsockopt(socket_.descriptor(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0)
            base::fail_errno("claim a port");
        return;
    }
    base::fail(base::Code::failed, "cannot find a free port on loopback");
}

}  // namespace ckpt::local_cluster
