// Direct links between the ranks of one job.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "common/base/bytes.h"
#include "common/net/address.h"
#include "common/net/keys.h"

namespace ckpt::net {

// One message: any number of parts, each of any size. They arrive with no particular alignment.
using Parts = std::vector<base::SharedBytes>;

// Needs no event loop, and belongs to one thread at a time. Messages from one rank arrive in order. Nothing here
// bounds the queues: ranks that exchange in lockstep are never more than one exchange apart.
class Mesh {
public:
    // Listens on a free port of `host`. All ranks share `identity`, and no other key is admitted.
    Mesh(const Identity& identity, unsigned rank, const std::string& host);
    ~Mesh();

    const Address& address() const;

    // Call once, with every rank's address(), by rank.
    void connect(const std::vector<std::string>& addresses);

    // Never waits, and takes a copy. A failure shows in a later receive() from that rank.
    void send(unsigned to, const Parts& parts);

    // Waits without a deadline, since a rank may compute for hours. Throws Code::unreachable when the link to that
    // rank has broken, and Code::invalid when that rank has dismissed this one.
    Parts receive(unsigned from);

    // Tells a rank that this one will neither send it more nor wait for it, so that its close() can return.
    void dismiss(unsigned rank);

    // Dismisses every rank, and waits until each has done the same or is gone. Without it, what was sent last may
    // be lost when the process exits.
    void close();

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace ckpt::net
