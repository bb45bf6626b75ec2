// The links of a Mesh that need CURVE, over ZeroMQ. Private to this folder.
#pragma once

#include <array>
#include <memory>

#include "common/net/address.h"
#include "common/net/auth/keys.h"
#include "common/net/mesh/mesh_link.h"

namespace ckpt::net {

class CurveLinks {
public:
    // Admits the identity's own key alone.
    CurveLinks(const Identity& identity, unsigned rank);
    ~CurveLinks();

    // Returns the address with its real port.
    Address listen(const Address& address);

    // Connects in the background. The link takes all that is written at once, and must not outlive this. Make every
    // link before the first collect().
    std::unique_ptr<MeshLink> link_to(unsigned rank, const Address& address);

    // Hands the links what has come for them, and returns whether anything had. Never waits.
    bool collect();

    // After a collect() that found nothing, one of them becomes readable when there is more.
    std::array<int, 2> descriptors() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace ckpt::net
