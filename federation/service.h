// Serves federation.capnp from a Federation, and drives its timer.
#pragma once

#include "federation/federation.h"

namespace ckpt::federation {

class Service {
public:
    Service(net::Server& server, Federation& federation);

private:
    base::Subscription timer_;
};

}  // namespace ckpt::federation
