// Serves catalog.capnp and membership.capnp from a Cdrm, and drives its timers.
#pragma once

#include <functional>
#include <vector>

#include "cdrm/cdrm.h"
#include "common/net/server.h"

namespace ckpt::cdrm {

class Service {
public:
    using Identify = std::function<schemas::Member(const base::PublicKey&)>;

    Service(base::EventLoop& loop, net::Server& server, Cdrm& cdrm, const Identify& identify);

private:
    std::vector<base::Subscription> timers_;
};

}  // namespace ckpt::cdrm
