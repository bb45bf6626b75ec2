// Serves catalog.capnp and membership.capnp from a Cdrm, and drives its timers.
#pragma once

#include <vector>

#include "cdrm/access/quotas.h"
#include "cdrm/cdrm.h"
#include "common/net/auth/job_guard.h"
#include "common/net/auth/ticket.h"
#include "common/net/rpc/server.h"

namespace ckpt::cdrm {

// The checks that a request has to pass before it reaches stored data.
struct Guards {
    Members& members;
    net::JobGuard& jobs;
    Quotas& quotas;
    const net::TicketOffice& tickets;
};

class Service {
public:
    Service(base::EventLoop& loop, net::Server& server, Cdrm& cdrm, const Guards& guards);

private:
    std::vector<base::Subscription> timers_;
};

}  // namespace ckpt::cdrm
