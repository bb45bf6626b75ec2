// A cluster set up with tokens, on hosts of their own, and what someone on its network sees.
#include <fmt/core.h>

#include <csignal>

#include "tests/cluster/harness/network.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {
namespace {

// Host 0 has the manager, hosts 1 to 3 a node each, and host 4 the user. Nothing but the documented ports is open.
class Lab : public testing::Test {
protected:
    void SetUp() override {
        if (const std::string why = Network::obstacle(); !why.empty()) GTEST_SKIP() << why;
    }

    Words command(int host, const std::string& config, Words arguments) const {
        arguments.insert(arguments.begin(), {built("bin/ckpt"), "--config", place / config});
        return network->on(host, arguments);
    }

    std::string ckpt(int host, const std::string& config, const Words& arguments) const {
        const Outcome outcome = place.spawn(command(host, config, arguments)).finish();
        if (outcome.status != 0) throw std::runtime_error(arguments[0] + ": " + outcome.err);
        return outcome.out;
    }

    void set_up(bool ipv6, const Words& init) {
        network.emplace(5, ipv6);
        for (int host = 0; host < 5; ++host) {
            network->shell(
                host,
                "nft 'add table inet wall; add chain inet wall input { type filter hook input priority 0; }; "
                "add rule inet wall input iifname eth0 tcp flags & (syn|ack) == syn "
                "tcp dport != { 7470, 7471, 7480-7999 } drop'");
        }
        ckpt(0, "0/manager.toml", init);
        await_output(daemons.emplace_back(command(0, "0/manager.toml", {"manager"})), "listening");
        const std::string lab = ckpt(0, "0/client.toml", {"invite", "--role", "node", "--lab"});
        for (int host = 1; host <= 3; ++host) {
            const std::string config = fmt::format("{}/node.toml", host);
            ckpt(host, config, {"join", lab, "--slots", "1", "--dedicated", "--port", "7471"});
            place.write(config, place.read(config) + "min_free = 0\n");
            daemons.emplace_back(command(host, config, {"node"}));
        }
        ckpt(4, "4/client.toml", {"join", ckpt(0, "0/client.toml", {"invite", "--role", "user"})});
        await_output(daemons[0], " is idle", 3);
    }

    // Every packet on the bridge while a job runs, and then one that shows the capture to be complete.
    std::string capture_a_job() {
        Command sniffer = place.spawn(network->on(
            0, {"tcpdump", "-i", "eth0", "-Z", "root", "-B", "65536", "-U", "--immediate-mode", "-w", "capture"}));
        await_output(sniffer, "listening on");
        EXPECT_EQ(ckpt(4, "4/client.toml",
                       {"run", "-n", "3", "--job", "secret-job", "--", built("tests/bin/gossip"), "rosebud"}),
                  "done\n");
        network->shell(4, "bash -c 'echo end-of-capture > /dev/udp/192.0.2.1/9'");
        await("the last packet", [&] { return occurrences(place.read("capture"), "end-of-capture") > 0; });
        sniffer.send_signal(SIGINT);
        EXPECT_TRUE(holds(sniffer.finish().err, "\n0 packets dropped"));
        return place.read("capture");
    }

    const Words secrets = {"secret-job", "whispered rosebud", "stored rosebud"};
    Workplace place;
    std::optional<Network> network;
    std::deque<Command> daemons;
};

TEST_F(Lab, RunsAJobOverIpv6Alone) {
    set_up(true, {"init"});
    EXPECT_EQ(ckpt(4, "4/client.toml", {"run", "-n", "3", "--", built("tests/bin/gossip")}), "done\n");
    EXPECT_TRUE(holds(ckpt(4, "4/client.toml", {"status", "--json"}), "[2001:db8::3]:7471"));
}

TEST_F(Lab, ShowsNoPlaintextOnTheWire) {
    set_up(false, {"init"});
    const std::string packets = capture_a_job();
    EXPECT_GT(packets.size(), 3 * 3 * 6400) << "three ranks each send the word on, and store it on two other hosts";
    for (const std::string& secret : secrets) EXPECT_EQ(occurrences(packets, secret), 0) << secret;
}

TEST_F(Lab, ShowsAllOfItWhenInsecure) {
    set_up(false, {"init", "--insecure"});
    const std::string packets = capture_a_job();
    for (const std::string& secret : secrets) EXPECT_GT(occurrences(packets, secret), 0) << secret;
}

}  // namespace
}  // namespace ckpt::tests
