#include "client/local_cluster/port_claim.h"

#include <netinet/in.h>
#include <sys/socket.h>

#include <random>

#include "common/base/error.h"

namespace ckpt::cli {

PortClaim::PortClaim(std::uint16_t first, std::uint16_t last)
    : socket_(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), "a socket") {
    std::random_device random;
    for (int tries = 0; tries < 1000; ++tries) {
        port_ = std::uniform_int_distribution<std::uint16_t>(first, last)(random);
        const sockaddr_in address{AF_INET, htons(port_), {htonl(INADDR_LOOPBACK)}, {}};
        if (::bind(socket_.descriptor(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) continue;
        // Only now: a server binds with this option and so gets past us, but another claim does not.
        const int on = 1;
        if (::setsockopt(socket_.descriptor(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0)
            base::fail_errno("claim a port");
        return;
    }
    base::fail(base::Code::failed, "cannot find a free port on loopback");
}

}  // namespace ckpt::cli
