// A cluster set up by hand, on hosts that share neither a network stack nor the user's folder.
#include <fmt/core.h>

#include <csignal>

#include "common/base/text.h"
#include "tests/cluster/harness/network_cluster.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {
namespace {

class Hosts : public testing::Test {
protected:
    void SetUp() override {
        if (const std::string why = Network::obstacle(); !why.empty()) GTEST_SKIP() << why;
    }

    void start(unsigned nodes) {
        const Words hide_home = {"unshare",  "--mount", "sh", "-c", R"(mount -t tmpfs none "$0" && exec "$@")",
                                 home.path()};
        cluster.emplace(Words(nodes, "slots = 1\n"), "node_timeout = '3s'\n", hide_home);
    }

    Command ckpt(Words arguments) const {
        arguments.insert(arguments.begin(), built("bin/ckpt"));
        return home.spawn(cluster->as_user(0, arguments));
    }

    Json second_job() const { return Json::parse(ckpt({"jobs", "--json"}).finish().out).at(1); }
    int host_of_rank(unsigned rank) const { return second_job()["nodes"].at(rank).text().back() - '0'; }

    pid_t last_rank_on(int host) const { return last_rank_in(cluster->log(host)); }

    Workplace home;
    std::optional<NetworkCluster> cluster;
};

// A loaded machine only makes it slower, so this holds there too.
TEST_F(Hosts, GetNoMoreThroughAShapedLinkThanItsRate) {
    start(1);
    cluster->shape(1, 1000);
    cluster->shape(1, 8);
    const std::string bytes = random_bytes(300'000);
    home.write("file", bytes);
    for (const Words& transfer : {Words{"put", "job", "file"}, Words{"get", "job", "--to", "back"}}) {
        const base::Time before = base::now();
        ASSERT_TRUE(exits(ckpt(transfer).finish(), 0));
        EXPECT_GT(base::to_seconds(base::now() - before), 0.25) << transfer[0];
    }
    EXPECT_EQ(home.read("back/file"), bytes);
}

// A job stays on its nodes, so the first save shows which ones the second will be given.
TEST_F(Hosts, SaveToASpareAndReadAroundANodeWithASlowLink) {
    start(4);
    const auto fragments_on = [&](int host) { return files_in(cluster->data_folder(host) / "fragments"); };
    const auto put = [&](const std::string& bytes) {
        home.write("file", bytes);
        return ckpt({"put", "job", "file", "--scheme", "ida:2+1"}).finish();
    };
    const std::string first = random_bytes(4 * base::MiB, 1);
    const std::string second = random_bytes(4 * base::MiB, 2);
    ASSERT_TRUE(exits(put(first), 0));
    int slow = 1;
    while (fragments_on(slow).empty() || fragments_on(slow)[0].extension() == ".2") ++slow;
    const std::vector<base::Path> before = fragments_on(slow);
    cluster->shape(slow, 0.2);

    EXPECT_TRUE(exits(put(second), 0, {fmt::format("node-{} is much slower than the other nodes", slow)}));
    EXPECT_EQ(fragments_on(slow), before);
    for (const auto& [version, bytes] : {std::pair{"1", first}, {"2", second}}) {
        EXPECT_TRUE(exits(ckpt({"get", "job", "--version", version, "--to", "back"}).finish(), 0));
        EXPECT_TRUE(home.read("back/file") == bytes);
    }
}

TEST_F(Hosts, RunAJobThroughAPartitionAndAFrozenNode) {
    start(5);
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
    await("a checkpoint", [&] { return ckpt({"ls", second_job()["job"].text()}).finish().status == 0; });
    const int cut_off = host_of_rank(1);
    const pid_t stranded = last_rank_on(cut_off);
    cluster->cut_off(cut_off);
    await_output(job, "resumed at iteration");
    const int frozen = host_of_rank(0);
    const pid_t sleeper = last_rank_on(frozen);
    const pid_t frozen_node = cluster->pid(frozen);
    freeze_process(frozen_node);
    freeze_process(sleeper);
    cluster->reconnect(cut_off);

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
