// Past each limit of docs/reference/limits.md comes a clear refusal, with little memory and CPU time,
// and nothing is lost.
#include "common/base/text.h"
#include "common/net/auth/cluster_config.h"
#include "common/net/rpc/client.h"
#include "common/net/rpc/link.h"
#include "schemas/membership.h"
#include "tests/cluster/trust/invited.h"
#include "tests/support/errors.h"
#include "tests/support/sanitizers.h"

namespace ckpt::tests {
namespace {

using base::Code;

class Limits : public testing::Test {
protected:
    void SetUp() override { cluster.put("kept", "bytes"); }
    void TearDown() override { EXPECT_EQ(cluster.get("kept"), "bytes"); }

    Outcome capped(std::uint64_t memory_mib, Words command) const {
        const Words cap = {"prlimit", fmt::format("--data={}", memory_mib * base::MiB), "--cpu=30", "--"};
        const Words runner = under_sanitizer ? Words{"env"} : cap;  // it maps terabytes, and takes its time
        command.insert(command.begin(), runner.begin(), runner.end());
        return cluster.spawn(command).finish();
    }

    testing::AssertionResult passes(const char* scenario, std::uint64_t memory_mib) const {
        return prints(capped(memory_mib, {built("tests/bin/at_the_limits"), scenario}), "done\n");
    }

    net::ClusterAccess access(const std::string& config = "cluster/client.toml") const {
        return net::read_cluster_access(base::ConfigTable::load(cluster / config));
    }

    std::uint64_t peak_bytes_of_manager() const {
        const std::string status = base::read_file(fmt::format("/proc/{}/status", cluster.pid("manager")));
        return std::stoull(status.substr(status.find("VmHWM:") + 6)) * base::KiB;
    }

    OpenCluster cluster{1};
    base::EventLoop loop;
};

TEST_F(Limits, OnNames) {
    EXPECT_EQ(cluster.put(std::string(255, 'j'), "x"), 1);
    for (const std::size_t size : {256, 100'000})
        EXPECT_TRUE(exits(capped(256, {"ckpt", "put", std::string(size, 'j'), "-"}), 2, {"1 to 255 bytes"}));
    EXPECT_TRUE(passes("names", 256));
}

TEST_F(Limits, OnRegions) {
    EXPECT_TRUE(passes("regions", 1024));

    const std::string regions = base::join(std::vector<std::string>(100'001, "{}"));
    cluster.write("exported/checkpoint.json", R"({"format": 1, "parts": [{"regions": [)" + regions + "]}]}");
    EXPECT_TRUE(exits(capped(256, {"ckpt", "import", "job", "exported"}), 2, {"at most 100000 regions"}));
}

TEST_F(Limits, OnFiles) {
    for (int i = 0; i < 1000; ++i) cluster.write(fmt::format("many/{}", i), "");
    EXPECT_TRUE(passes("files", 1024));
}

TEST_F(Limits, OnRanks) {
    EXPECT_TRUE(exits(capped(256, {"ckpt", "run", "-n", "16385", "true"}), 2, {"16384"}));
    EXPECT_TRUE(passes("ranks", 256));
    net::Client client(loop, access().identity);
    const std::uint64_t attempt =
        client.ask(access().manager, schemas::ClaimJob{"job", base::LeaseId::random()}).attempt;
    const schemas::FinishPart part{.save = {"job", attempt, 1}, .ranks = UINT32_MAX};
    EXPECT_THAT([&] { client.ask(access().manager, part); }, fails_with(Code::invalid, "at most 16384 ranks"));
}

TEST_F(Limits, OnAMessage) {
    const std::string too_large(128 * base::MiB + 1, 'x');
    net::Client client(loop, access().identity);
    EXPECT_THAT([&] { client.ask(access().manager, schemas::ClaimJob{too_large}); },
                fails_with(Code::invalid, "over the limit of 128"));

    // From a sender that does not check. The manager hangs up on seeing its size.
    zmq::socket_t socket = net::make_socket(zmq::socket_type::dealer);
    zmq::socket_t events = net::make_socket(zmq::socket_type::pair);
    const net::EventFeed feed(socket, ZMQ_EVENT_DISCONNECTED, events);
    const std::uint64_t before = peak_bytes_of_manager();
    net::connect(socket, access().identity, access().manager);
    ASSERT_TRUE(net::try_send(socket, zmq::message_t(too_large)));
    await("the manager to hang up", [&] { return !net::try_receive(events).empty(); });
    EXPECT_LT(peak_bytes_of_manager() - before, 32 * base::MiB);
}

TEST_F(Limits, OnConnectionsSpareNodesAndAdmins) {
    cluster.add("user", "user");
    cluster.kill("manager");
    ASSERT_TRUE(exits(cluster.spawn({"prlimit", "--nofile=200", "ckpt", "cluster", "up", "cluster"}).finish(), 0));
    std::deque<net::Client> crowd;
    const auto greet = [&] {
        crowd.emplace_back(loop, access("user.toml").identity).ask(access().manager, schemas::Greet{});
    };
    EXPECT_THAT(
        [&] {
            while (crowd.size() <= 100) greet();
        },
        fails_with(Code::unreachable, "its limit of 100 connections"));
    EXPECT_GE(crowd.size(), 99);

    cluster.kill("node-0");
    cluster.up();
    EXPECT_EQ(cluster.get("kept"), "bytes");
    crowd.clear();
    await("the user to get in again", [&] { return cluster.ckpt(OpenCluster::as("user", {"ls"})).status == 0; });
}

}  // namespace
}  // namespace ckpt::tests
