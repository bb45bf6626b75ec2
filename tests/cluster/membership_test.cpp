// Who may join a cluster, use it, and write a job.
#include <csignal>

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/cluster/harness/slow_put.h"

namespace ckpt::tests {
namespace {

TEST(Cluster, UpStartsOnlyWhatIsMissingAndDownEndsEverything) {
    const LocalCluster cluster(2);
    const std::vector<pid_t> untouched = {cluster.pid("manager"), cluster.pid("node-0")};
    cluster.kill("node-1");
    EXPECT_EQ(cluster.json({"cluster", "up", "cluster"})["started"].number(), 1);
    EXPECT_EQ(cluster.node("node-1")["state"].text(), "idle");

    cluster.freeze("node-0");
    EXPECT_EQ(cluster.json({"cluster", "down", "cluster"})["stopped"].number(), 3);
    for (const pid_t pid : untouched) EXPECT_TRUE(eventually([&] { return !is_running(pid); }));
    EXPECT_TRUE(
        exits(cluster.spawn({"env", "CKPT_PATIENCE=0s", "ckpt", "ls"}).finish(), 4, {"cannot reach the manager"}));
}

TEST(Clone, OfANodeNeverCountsAsASecondOne) {
    const LocalCluster cluster(2);
    cluster.put("job", "bytes", "replica:2");
    ASSERT_TRUE(exits(run({"cp", "-r", cluster.folder("node-0"), cluster.folder("clone")}), 0));
    const Command clone = cluster.start({"node", "--config", cluster.folder("clone") / "config.toml"});
    await("the clone to show", [&] { return occurrences(cluster.node("node-0")["reason"].text(), "second machine"); });
    EXPECT_TRUE(exits(cluster.ckpt({"put", "job", "-", "--scheme", "replica:3"}), 4));
    EXPECT_EQ(cluster.get("job"), "bytes");
}

TEST(Clone, OfADataFolderIsRefused) {
    const LocalCluster cluster(2);
    cluster.put("job", "bytes", "replica:2");
    cluster.kill_and_wipe("node-1");
    std::filesystem::copy(cluster.folder("node-0") / "data", cluster.folder("node-1") / "data",
                          std::filesystem::copy_options::recursive);
    Command copy = cluster.start({"node", "--config", cluster.folder("node-1") / "config.toml"});
    await_output(copy, "is a copy of that of node-0");
    EXPECT_EQ(cluster.node("node-1")["state"].text(), "offline");
    EXPECT_EQ(cluster.newest("job")["can_lose"].number(), 0);
}

TEST(Keys, OfAStrangerOrANodeGiveNoAccess) {
    const LocalCluster cluster(1);
    cluster.put("job", "secret");
    EXPECT_FALSE(cluster.json({"status"})["insecure"].flag());
    cluster.json({"identity", "cluster/keys/stranger.key"});

    for (const std::string key : {"stranger.key", "node-0.key"}) {
        const base::Path config = cluster.write("cluster/other.toml", cluster.read("cluster/client.toml"));
        cluster.edit(config, "admin.key", key);
        for (Words command : std::vector<Words>{
                 {"ls"}, {"get", "job", "--to", "out"}, {"put", "job", "-"}, {"rm", "job"}, {"run", "true"}}) {
            command.insert(command.begin(), {"--config", config});
            EXPECT_TRUE(exits(cluster.ckpt(command), 5)) << key << " " << command[2];
        }
    }
    EXPECT_EQ(cluster.versions("job"), Versions{1});
}

TEST(Insecure, WorksAndIsShown) {
    const LocalCluster cluster(2, {"--insecure"});
    EXPECT_TRUE(cluster.json({"status"})["insecure"].flag());
    EXPECT_TRUE(holds(cluster.ckpt({"status"}).out, "INSECURE"));
    cluster.put("job", "bytes");
    EXPECT_EQ(cluster.get("job"), "bytes");
    EXPECT_TRUE(exits(cluster.ckpt({"run", "-n", "2", "--every", "0s", built("examples/matmul"), "8", "1"}), 0));
}

TEST(Insecure, CannotBeChosenByAClientAlone) {
    const LocalCluster cluster(1);
    const base::Path config = cluster.write("cluster/plain.toml", cluster.read("cluster/client.toml"));
    cluster.edit(config, "insecure = false", "insecure = true\n[checkpoint]\npatience = \"0s\"");
    EXPECT_TRUE(exits(cluster.ckpt({"ls", "--config", config}), 4, {"insecure"}));
}

TEST(SecondWriter, IsRefusedUntilTheFirstHasDied) {
    const LocalCluster cluster(1);
    SlowPut first(cluster, "job", "auto");
    first.feed(random_bytes(2 * base::MiB));
    EXPECT_TRUE(exits(cluster.ckpt({"put", "job", "-"}, "second"), 1, {"another process is writing"}));
    EXPECT_TRUE(exits(cluster.ckpt({"run", "--job", "job", "true"}), 1, {"another process is writing"}));

    first.command.send_signal(SIGKILL);
    first.finish();
    EXPECT_EQ(cluster.put("job", "third"), 1);
    EXPECT_EQ(cluster.get("job"), "third");
}

}  // namespace
}  // namespace ckpt::tests
