#include "client/local_cluster/port_claim.h"

#include "common/net/rpc/server.h"
#include "tests/support/errors.h"

namespace ckpt::local_cluster {
namespace {

TEST(PortClaim, KeepsOutAnotherClaimButNotAServer) {
    const PortClaim claim;
    EXPECT_THAT([&] { return PortClaim(claim.port(), claim.port()); },
                tests::fails_with(base::Code::failed, "free port"));
    base::EventLoop loop;
    const net::Server server(loop, {net::KeyPair::generate(), true}, {"127.0.0.1", claim.port()},
                             [](const auto&, const auto&) {});
    EXPECT_EQ(server.address().port, claim.port());
}

}  // namespace
}  // namespace ckpt::local_cluster
