// Serves federation.capnp from a Federation, and drives its timer.
#pragma once

#include "common/net/auth/job_guard.h"
#include "federation/federation.h"

namespace ckpt::federation {

class Service {
public:
    Service(net::Server& server, Federation& federation, net::JobGuard& guard);

private:
    base::Subscription timer_;
};

}  // namespace ckpt::federation
