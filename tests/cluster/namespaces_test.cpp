// A cluster set up by hand, on hosts that share neither a network stack nor the user's folder.
#include <fmt/core.h>

#include <csignal>
#include <deque>

#include "common/base/text.h"
#include "tests/cluster/harness/network.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {
namespace {

// Host 0 has the manager and the user, and hosts 1 onwards a node each.
class Hosts : public testing::Test {
protected:
    static constexpr int nodes = 5;

    void SetUp() override {
        if (const std::string why = Network::obstacle(); !why.empty()) GTEST_SKIP() << why;
        network.emplace(nodes + 1);
        write_configs();
        daemons.emplace_back(network->on(0, {built("bin/ckpt"), "manager", "--config", etc / "manager.toml"}));
        for (int host = 1; host <= nodes; ++host) {
            const std::string script =
                fmt::format("mount -t tmpfs none {} && echo $$ && exec {} node --config {}/node-{}.toml",
                            home.path().native(), built("bin/ckpt"), etc.path().native(), host);
            daemons.emplace_back(network->on(host, {"unshare", "--mount", "sh", "-c", script}));
        }
        for (int host = 1; host <= nodes; ++host) await_output(daemons[0], fmt::format("node-{} is idle", host));
    }

    void write_configs() const {
        const auto key = [&](const std::string& name) { return etc.json({"identity", name + ".key"})["key"].text(); };
        const auto cluster = [&](const std::string& name) {
            return fmt::format("[cluster]\nmanager = '192.0.2.1:7470'\nmanager_key = '{}'\nkey_file = '{}.key'\n",
                               key("manager"), name);
        };
        const auto member = [&](const std::string& name, const char* role) {
            return fmt::format("[[manager.members]]\nname = '{}'\nrole = '{}'\nkey = '{}'\n", name, role, key(name));
        };
        std::string members = member("user", "user");
        for (int host = 1; host <= nodes; ++host) {
            const std::string name = fmt::format("node-{}", host);
            members += member(name, "node");
            etc.write(name + ".toml", cluster(name) + fmt::format("[owner]\ndedicated = true\nsocket = '{0}.sock'\n"
                                                                  "[node]\ndata = '{0}'\nmin_free = 0\nslots = 1\n",
                                                                  name));
        }
        etc.write("manager.toml", cluster("manager") + "[manager]\ndata = 'manager'\nnode_timeout = '3s'\n" + members);
        etc.write("user.toml", cluster("user"));
    }

    Command ckpt(Words arguments) const {
        arguments.insert(arguments.begin(), {built("bin/ckpt"), "--config", etc / "user.toml"});
        return home.spawn(network->on(0, arguments));
    }

    int host_of_rank(unsigned rank) const {
        return Json::parse(ckpt({"jobs", "--json"}).finish().out).at(1)["nodes"].at(rank).text().back() - '0';
    }

    pid_t last_rank_on(int host) const { return last_rank_in(daemons[host].err()); }

    Workplace etc;
    Workplace home;
    std::optional<Network> network;
    std::deque<Command> daemons;
};

TEST_F(Hosts, RunAJobThroughAPartitionAndAFrozenNode) {
    constexpr int unknowns = 1200;
    std::string matrix = fmt::format("%%MatrixMarket matrix coordinate real symmetric\n{0} {0} {1}\n1 1 3\n", unknowns,
                                     2 * unknowns - 1);
    for (int row = 2; row <= unknowns; ++row) matrix += fmt::format("{0} {0} 2\n{0} {1} -1\n", row, row - 1);
    home.write("chain.mtx", matrix);
    std::filesystem::copy_file(built("examples/cg"), home / "cg");
    const auto solve = [&](const char* pace_ms) {
        return ckpt({"run", "-n", "2", "--every", "100ms", "--input", "chain.mtx", "--", "./cg", "--pace", pace_ms,
                     "chain.mtx"});
    };
    const Outcome undisturbed = solve("0").finish();
    ASSERT_TRUE(holds(undisturbed.out, "converged")) << undisturbed;

    Command job = solve("5");
    await_output(job, "iteration 200 ");
    const int cut_off = host_of_rank(1);
    const pid_t stranded = last_rank_on(cut_off);
    network->shell(cut_off,
                   "nft add table inet cut; for way in input output; do "
                   "nft add chain inet cut $way \"{ type filter hook $way priority 0; policy drop; }\"; done");
    await_output(job, "resumed at iteration");
    const int frozen = host_of_rank(0);
    const pid_t sleeper = last_rank_on(frozen);
    const pid_t frozen_node = std::stoi(daemons[frozen].out());
    freeze_process(frozen_node);
    freeze_process(sleeper);
    network->shell(cut_off, "nft delete table inet cut");

    await_output(job, "resumed at iteration", 2);
    ::kill(sleeper, SIGCONT);
    ::kill(frozen_node, SIGCONT);
    const Outcome disturbed = job.finish();
    EXPECT_TRUE(exits(disturbed, 0, {fmt::format("lost node-{}", cut_off), fmt::format("lost node-{}", frozen)}));
    EXPECT_EQ(base::last_line(disturbed.out), base::last_line(undisturbed.out));
    await("the stale ranks to be ended", [&] { return !is_running(stranded) && !is_running(sleeper); });
}

}  // namespace
}  // namespace ckpt::tests
