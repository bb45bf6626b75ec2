// What is deleted, and what never is.
#include <csignal>

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {
namespace {

TEST(Retention, KeepsTheLastTwoVersionsAndFreesTheRest) {
    const LocalCluster cluster(3);
    for (int version = 1; version <= 4; ++version) EXPECT_EQ(cluster.put("job", std::to_string(version)), version);
    EXPECT_EQ(cluster.versions("job"), (Versions{3, 4}));
    EXPECT_TRUE(exits(cluster.ckpt({"get", "job", "--version", "2", "--to", "out"}), 3, {"no version 2"}));
    EXPECT_TRUE(eventually([&] { return cluster.fragment_count() == 6; }));
    EXPECT_EQ(cluster.get("job", {"--version", "3"}), "3");
    EXPECT_EQ(cluster.get("job"), "4");
}

TEST(Retention, SparesAVersionWhileItIsBeingRead) {
    const LocalCluster cluster(2);
    cluster.put("job", "old", "replica:2");
    cluster.put("job", "lost", "replica:1");
    const std::string lost = cluster.newest("job")["nodes"].at(0).text();
    const std::string left = lost == "node-0" ? "node-1" : "node-0";
    cluster.kill(lost);

    // Its warning shows that the reader has chosen a version, and the frozen node keeps it from reading.
    cluster.freeze(left);
    Command reader = cluster.start({"get", "job", "--to", "out"});
    await_output(reader, "using version 1");
    reader.send_signal(SIGSTOP);
    cluster.thaw(left);
    cluster.put("job", "newer", "replica:1");
    cluster.put("job", "newest", "replica:1");
    EXPECT_EQ(cluster.versions("job"), (Versions{1, 3, 4}));

    reader.send_signal(SIGCONT);
    EXPECT_TRUE(exits(reader.finish(), 0));
    EXPECT_EQ(cluster.read("out/stdin"), "old");
    EXPECT_TRUE(eventually([&] { return cluster.versions("job") == Versions{3, 4}; }));
}

TEST(Remove, DeletesOneVersionOrAllAndNothingElse) {
    const LocalCluster cluster(2);
    cluster.put("job", "one");
    cluster.put("job", "two");
    cluster.put("bystander", "safe");
    EXPECT_EQ(cluster.json({"rm", "job", "--version", "2"})["removed"].number(), 1);
    EXPECT_EQ(cluster.get("job"), "one");

    cluster.kill("node-1");  // it catches up when it returns
    EXPECT_EQ(cluster.json({"rm", "job"})["removed"].number(), 1);
    EXPECT_TRUE(exits(cluster.ckpt({"get", "job", "--to", "out"}), 3));
    cluster.up();
    EXPECT_TRUE(eventually([&] { return cluster.fragment_count() == 2; }));
    EXPECT_EQ(cluster.get("bystander"), "safe");
}

TEST(Absence, OfTheNodesWhenTheManagerStartsDeletesNothing) {
    const LocalCluster cluster(3);
    cluster.put("job", "one", "ida:2+1");
    cluster.put("job", "two", "ida:2+1");
    cluster.down();

    Command manager = cluster.start({"manager", "--config", cluster.folder("manager") / "config.toml"});
    await("the manager", [&] { return cluster.ckpt({"ls"}).status == 0; });
    EXPECT_FALSE(cluster.newest("job")["restorable"].flag());
    EXPECT_TRUE(exits(cluster.ckpt({"get", "job", "--to", "out"}), 4));

    cluster.up();
    EXPECT_EQ(cluster.versions("job"), (Versions{1, 2}));
    EXPECT_TRUE(exits(cluster.ckpt({"verify", "job"}), 0));
    EXPECT_EQ(cluster.get("job"), "two");
}

TEST(Absence, OfTheCatalogDeletesNothing) {
    const LocalCluster cluster(1);
    cluster.put("job", "precious");
    cluster.down();
    const base::Path catalog = cluster.folder("manager") / "data";
    std::filesystem::rename(catalog, cluster / "backup");
    cluster.up();
    await("the node's inventory",
          [&] { return occurrences(cluster.node("node-0")["reason"].text(), "does not know") > 0; });
    cluster.down();

    cluster.remove(catalog);
    std::filesystem::rename(cluster / "backup", catalog);
    cluster.up();
    EXPECT_EQ(cluster.get("job"), "precious");
}

}  // namespace
}  // namespace ckpt::tests
