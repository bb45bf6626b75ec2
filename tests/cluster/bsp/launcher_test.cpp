// What a rank tells its launcher, which decides from it whether to restart the job.
#include "common/launch/rank_environment.h"
#include "common/net/mesh.h"
#include "common/net/server.h"
#include "schemas/launch.h"
#include "tests/cluster/bsp/scenarios.h"

namespace ckpt::tests {
namespace {

using schemas::Role;
using testing::HasSubstr;

class BspLauncher : public testing::Test {
protected:
    BspLauncher() {
        server.answer<schemas::StopRanks>({Role::rank}, [this](const net::Caller&, const auto& request) {
            stop = request;
            return schemas::StopRanks::Reply{};
        });
    }

    Command start_rank_0(unsigned size, const std::string& scenario) {
        base::Environment environment;
        launch::export_rank_environment(
            {.size = size, .identity = ranks, .launcher = {server.address().text(), launcher.keys.public_key}},
            environment);
        return Command({bsp_program("lifecycle"), scenario}, {.environment = environment});
    }

    bool serve_until(const std::function<bool()>& condition) {
        return eventually([&] { return loop.poll(), condition(); });
    }

    net::Identity launcher{net::KeyPair::generate()};
    net::Identity ranks{net::KeyPair::generate()};
    base::EventLoop loop;
    net::Server server{loop, launcher, {"127.0.0.1", 0}, [](const base::PublicKey&, const auto& answer) {
                           answer(schemas::Member{.role = Role::rank});
                       }};
    std::optional<schemas::StopRanks> stop;
};

TEST_F(BspLauncher, HearsOfAnAbortEvenFromALoneRank) {
    Command rank = start_rank_0(1, "abort_alone");
    ASSERT_TRUE(serve_until([&] { return rank.has_ended(); }));
    ASSERT_TRUE(stop);
    EXPECT_FALSE(stop->restart);
    EXPECT_EQ(stop->reason, "bsp_abort on process 0: no luck after 3 tries");
    EXPECT_EQ(rank.finish().status, 1);
}

TEST_F(BspLauncher, IsAskedAgainForAddressesAndToRestartWhenALinkBreaks) {
    std::optional<net::Mesh> other(std::in_place, ranks, 1, "127.0.0.1");
    unsigned joins = 0;
    server.answer<schemas::JoinRanks>({Role::rank}, [&](const net::Caller&, const schemas::JoinRanks& request) {
        if (++joins < 3) return schemas::JoinRanks::Reply{};
        const std::vector<std::string> addresses = {request.address, other->address().text()};
        other->connect(addresses);
        return schemas::JoinRanks::Reply{addresses};
    });
    Command rank = start_rank_0(2, "end");
    ASSERT_TRUE(serve_until([&] { return joins == 3; }));
    other->receive(0);
    other.reset();

    ASSERT_TRUE(serve_until([&] { return stop.has_value(); }));
    EXPECT_TRUE(stop->restart);
    EXPECT_THAT(stop->reason, HasSubstr("rank 0 lost its link to rank 1"));
    EXPECT_FALSE(rank.has_ended());
}

}  // namespace
}  // namespace ckpt::tests
