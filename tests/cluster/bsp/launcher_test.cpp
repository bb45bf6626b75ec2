// What a rank tells its launcher, which decides from it whether to restart the job, and how the ranks are then linked.
#include "common/launch/rank_environment.h"
#include "common/net/mesh/mesh.h"
#include "common/net/rpc/server.h"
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
    std::vector<std::string> cards;
    server.answer<schemas::JoinRanks>({Role::rank}, [&](const net::Caller&, const schemas::JoinRanks& request) {
        if (++joins < 3) return schemas::JoinRanks::Reply{};
        cards = {request.address, other->card()};
        return schemas::JoinRanks::Reply{cards};
    });
    Command rank = start_rank_0(2, "end");
    ASSERT_TRUE(serve_until([&] { return joins == 3; }));
    other->connect(cards);
    std::string first_message;
    other->expect(0, [&](std::uint64_t size_bytes) {
        first_message.resize(size_bytes);
        return std::as_writable_bytes(std::span(first_message));
    });
    other->complete();
    other.reset();

    ASSERT_TRUE(serve_until([&] { return stop.has_value(); }));
    EXPECT_TRUE(stop->restart);
    EXPECT_THAT(stop->reason, HasSubstr("rank 0 lost its link to rank 1"));
    EXPECT_FALSE(rank.has_ended());
}

TEST_F(BspLauncher, IsToldToStopAJobWhoseRanksSpeakDifferentProtocols) {
    server.answer<schemas::JoinRanks>({Role::rank}, [&](const net::Caller&, const schemas::JoinRanks& request) {
        return schemas::JoinRanks::Reply{{request.address, "127.0.0.1:1"}};
    });
    Command rank = start_rank_0(2, "end");
    ASSERT_TRUE(serve_until([&] { return rank.has_ended(); }));
    ASSERT_TRUE(stop);
    EXPECT_FALSE(stop->restart);
    EXPECT_THAT(stop->reason, HasSubstr("rank 1 speaks protocol 1 and rank 0 speaks 2; upgrade the older"));
}

// Each rank's shell sets the variables.
Outcome run_linked(const std::string& variables, const std::string& program, const std::string& scenario) {
    return run(
        {built("bin/bsprun"), "-n", "3", "sh", "-c", variables + " exec \"$@\"", "sh", bsp_program(program), scenario});
}

TEST(BspLinks, AreUnixSocketsOnOneMachineUnlessTcpIsAskedFor) {
    EXPECT_THAT(run_linked("", "lifecycle", "print_links"), prints("unix\nunix\nunix\ndone\n"));
    EXPECT_THAT(run_linked("CKPT_RANK_LINKS=tcp", "lifecycle", "print_links"), prints("tcp\ntcp\ntcp\ndone\n"));
    EXPECT_THAT(run_linked("CKPT_RANK_LINKS=udp", "lifecycle", "print_links"),
                stops_with(1, "CKPT_RANK_LINKS is 'udp'; it must be auto or tcp"));
}

TEST(BspLinks, OfBothKindsCarryMegabytesAndWithstandSignals) {
    const std::string only_rank_1 = "[ $CKPT_RANK != 1 ] || export CKPT_RANK_LINKS=tcp;";
    EXPECT_THAT(run_linked(only_rank_1, "memory", "many_megabytes"), is_done());
    EXPECT_THAT(run_linked(only_rank_1, "memory", "under_signals"), is_done());
}

}  // namespace
}  // namespace ckpt::tests
