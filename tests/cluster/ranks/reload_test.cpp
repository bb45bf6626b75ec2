// SIGHUP to a node.
#include <csignal>

#include "tests/cluster/ranks/separate_users.h"

namespace ckpt::tests {
namespace {

// Returns what the node logs about it.
std::string reload(const LocalCluster& cluster, const std::string& from, const std::string& to) {
    const base::Path log = cluster.folder("node-0") / "log";
    const std::size_t known = cluster.read(log).size();
    cluster.edit(cluster.folder("node-0") / "config.toml", from, to);
    ::kill(cluster.pid("node-0"), SIGHUP);
    std::string news;
    await("the reload", [&] {
        news = cluster.read(log).substr(known);
        return occurrences(news, "reloaded the config") + occurrences(news, "keeping the old settings") > 0;
    });
    return news;
}

TEST(Reload, ChangesTheOwnersPolicyWithoutDisturbingRanks) {
    const LocalCluster cluster(1);
    Command job = cluster.start({"run", "--", "sh", "-c", "echo attempt $CKPT_ATTEMPT; exec sleep 600"});
    await_output(job, "attempt 1");
    const pid_t rank = last_rank_in(cluster.read("cluster/node-0/log"));
    reload(cluster, "slots = 1", "slots = 1\ngrace = \"0s\"");
    reload(cluster, "[owner]\n", "[owner]\ncommand = \"touch asked\"\n");
    await("the command to run", [&] { return cluster.has("cluster/node-0/asked"); });
    EXPECT_TRUE(is_running(rank));

    reload(cluster, "touch asked", "echo exam; exit 1");
    cluster.await_state("node-0", "busy");
    EXPECT_TRUE(eventually([&] { return !is_running(rank); }, std::chrono::seconds(25))) << "the grace is still 30s";
    reload(cluster, "command = ", "# ");
    await_output(job, "attempt 2");
}

TEST(Reload, ChangesTheQuotaAndTheSlots) {
    const LocalCluster cluster(2);
    cluster.put("job", random_bytes(100'000), "replica:2");
    reload(cluster, "\"100GiB\"", "\"1KiB\"");
    await("the node to be full", [&] { return cluster.node("node-0")["free_bytes"].number() == 0; });
    reload(cluster, "\"1KiB\"", "\"1GiB\"");
    await("the node to have room", [&] { return cluster.node("node-0")["free_bytes"].number() > 0; });

    Command job = cluster.start({"run", "-n", "3", "true"});
    await_output(job, "slot");
    reload(cluster, "slots = 1", "slots = 2");
    EXPECT_TRUE(exits(job.finish(), 0));
}

TEST(Reload, TakesNothingFromABadFileAndNamesWhatNeedsARestart) {
    const LocalCluster cluster(1);
    const std::string bad = reload(cluster, "slots = 1", "slots = 2\nbandwidth = \"fast\"");
    const std::string config = cluster.read("cluster/node-0/config.toml");
    const std::size_t line = occurrences(config.substr(0, config.find("bandwidth")), "\n") + 1;
    EXPECT_TRUE(holds(bad, "keeping the old settings"));
    EXPECT_TRUE(holds(bad, fmt::format("config.toml:{}: node.bandwidth", line)));
    EXPECT_EQ(cluster.node("node-0")["slots"].number(), 1);

    EXPECT_TRUE(holds(reload(cluster, "bandwidth = \"fast\"", "room = \"lab\""), "take effect: node.room\n"));
    await("the new slots", [&] { return cluster.node("node-0")["slots"].number() == 2; });
}

TEST_F(SeparateUsers, TakeNewLimitsFromAReload) {
    start(1, "rank_open_files = 100");
    EXPECT_TRUE(prints(shell("ulimit -n").finish(), "100\n"));
    EXPECT_TRUE(holds(reload(*cluster, "files = 100", "files = 150"), "reloaded the config"));
    EXPECT_TRUE(prints(shell("ulimit -n").finish(), "150\n"));
}

}  // namespace
}  // namespace ckpt::tests
