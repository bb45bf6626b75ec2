// Serves advice.capnp.
#pragma once

#include "cdrm/cdrm.h"
#include "common/net/rpc/server.h"

namespace ckpt::cdrm {

void serve_advice(net::Server& server, Cdrm& cdrm);

}  // namespace ckpt::cdrm
