// Direct links between the ranks of one job.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "common/base/bytes.h"
#include "common/base/clock.h"
#include "common/net/auth/keys.h"

namespace ckpt::net {

// Ranks of one machine and network namespace are linked by a Unix socket. The others are linked by TCP, with CURVE
// unless the identity is insecure.
//
// Needs no event loop, and belongs to one thread at a time. A rank lists what it sends and what it expects, and
// complete() moves all of it at once, so no size or order of messages can deadlock ranks whose lists match. Messages
// from one rank arrive in order. Only a socket's buffer holds a sender back, and under CURVE nothing does: ranks that
// exchange in lockstep are never more than one exchange apart.
class Mesh {
public:
    enum class Links { fastest, tcp_only };

    // Given the size of a message that has begun to arrive, returns room of that size. It may throw.
    using Placer = std::function<base::ByteSpan(std::uint64_t size_bytes)>;

    // Listens on a free port of `host`, which is numeric. All ranks share `identity`, and no other key is admitted.
    Mesh(const Identity& identity, unsigned rank, const std::string& host, Links links = Links::fastest);
    ~Mesh();

    // Returns this rank's contact details, its card. The caller must pass it to the other ranks by a way that they
    // trust.
    std::string card() const;

    // Collective, and called once, with every rank's card(), by rank. Throws Code::failed when a rank speaks another
    // protocol, and Code::unreachable when one cannot be reached or has not called in time.
    void connect(const std::vector<std::string>& cards, base::Duration patience = std::chrono::minutes(30));

    // One message, made of the parts end to end. Their bytes must stay as they are until complete() ends.
    void send(unsigned to, std::span<const base::ByteView> parts);
    void expect(unsigned from, Placer placer);

    // Returns when all that was expected has come, and all that was sent needs no more help from this thread. It has
    // no deadline, since a rank may compute for hours. What is sent over a broken link is dropped.
    //
    // Throws Code::invalid, after doing all the rest, when an expected rank has dismissed this one. Throws
    // Code::unreachable at once when the link to one has broken. That, or a placer's error, is the end of the mesh:
    // every later call that waits throws it again.
    void complete();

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
