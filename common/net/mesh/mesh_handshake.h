// Connects the ranks of a Mesh that do without CURVE, and has each prove that it holds the job's key. Private to this
// folder.
//
// The higher rank calls the lower and greets it, and the lower greets it back. A greeting is a BLAKE2b hash, keyed with
// the job's secret key, of who says it to whom and of both their cards. It needs no challenge: a Unix socket cannot be
// overheard, and only its owner answers to a name while that lives. Whoever takes the name of a dead rank hears one
// greeting, which no living rank accepts, and cannot answer it. Over TCP this only keeps jobs apart, which is all that
// `insecure` promises.
#pragma once

#include <span>
#include <vector>

#include "common/base/clock.h"
#include "common/base/ids.h"
#include "common/base/os/file.h"
#include "common/net/mesh/mesh_card.h"

namespace ckpt::net {

struct Handshakes {
    base::SecretKey key{};
    unsigned rank = 0;
    std::span<const Card> cards{};       // by rank
    std::span<const unsigned> others{};  // the ranks to link with, in rising order
    base::Duration patience{};
};

// Returns a socket for each of the others, at its rank. Callers that cannot prove themselves are sent away, and get
// no byte. Throws Code::unreachable.
std::vector<base::File> shake_hands(const Handshakes& wanted, std::vector<base::File> listeners);

}  // namespace ckpt::net
