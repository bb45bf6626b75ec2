// Stored data while nodes are lost, wiped or full.
#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/cluster/harness/slow_put.h"

namespace ckpt::tests {
namespace {

const std::string bytes = random_bytes(700'001);

TEST(Loss, OfTwoNodesIsSurvivedAndAThirdIsNamed) {
    const LocalCluster cluster(10);
    cluster.put("job", bytes, "ida:8+2");
    cluster.kill("node-1");
    cluster.kill("node-4");
    EXPECT_EQ(cluster.newest("job")["can_lose"].number(), 0);
    EXPECT_EQ(cluster.json({"status"})["at_risk"].at(0)["missing_nodes"].texts(), (Words{"node-1", "node-4"}));
    EXPECT_TRUE(cluster.get("job") == bytes);
    EXPECT_TRUE(exits(cluster.ckpt({"verify", "job"}), 1));

    cluster.kill("node-9");
    EXPECT_TRUE(exits(cluster.ckpt({"get", "job", "--to", "out"}), 4, {"node-1", "node-4", "node-9"}));
    EXPECT_FALSE(cluster.has("out"));
    EXPECT_TRUE(exits(cluster.ckpt({"verify", "job"}), 4));

    cluster.up();
    EXPECT_EQ(cluster.newest("job")["can_lose"].number(), 2);
    EXPECT_TRUE(exits(cluster.ckpt({"verify", "job"}), 0));
}

TEST(Loss, OfAFrozenNodeIsReadAround) {
    const LocalCluster cluster(3);
    cluster.put("job", bytes, "parity:2");
    for (const char* node : {"node-0", "node-1"}) {  // at least one of them holds data, not parity
        cluster.freeze(node);
        EXPECT_TRUE(cluster.get("job") == bytes);
        cluster.thaw(node);
    }
}

TEST(Loss, OfADataFolderIsNotHiddenByTheNodesReturn) {
    const LocalCluster cluster(3);
    cluster.switch_repair_off();
    cluster.put("job", bytes, "ida:2+1");
    cluster.kill_and_wipe("node-2");
    cluster.up();
    EXPECT_EQ(cluster.newest("job")["missing_nodes"].texts(), Words{"node-2"});
    EXPECT_TRUE(cluster.get("job") == bytes);

    cluster.put("job", bytes, "ida:2+1");
    EXPECT_EQ(cluster.newest("job")["can_lose"].number(), 1);
}

TEST(Loss, OfADataFolderUnderARunningNodeIsNoticed) {
    const LocalCluster cluster(3);
    cluster.switch_repair_off();
    cluster.put("job", bytes, "ida:2+1");
    std::filesystem::rename(cluster.folder("node-2") / "data", cluster / "unmounted");
    EXPECT_TRUE(cluster.get("job") == bytes);
    EXPECT_TRUE(eventually([&] { return cluster.newest("job")["missing_nodes"].texts() == Words{"node-2"}; }));
}

TEST(Loss, OfTheNewestVersionFallsBackToAnOlderOneWithAWarning) {
    const LocalCluster cluster(2);
    cluster.put("job", "old", "replica:2");
    cluster.put("job", "new", "replica:1");
    const std::string holder = cluster.newest("job")["nodes"].at(0).text();
    cluster.kill(holder);
    EXPECT_TRUE(exits(cluster.ckpt({"get", "job", "--to", "out"}), 0, {"warning", holder, "using version 1"}));
    EXPECT_EQ(cluster.read("out/stdin"), "old");
    EXPECT_TRUE(exits(cluster.ckpt({"get", "job", "--version", "2", "--to", "exact"}), 4, {holder}));
}

TEST(Placement, NarrowsTheDataButNeverTheParity) {
    const LocalCluster cluster(4);
    cluster.kill("node-3");
    EXPECT_TRUE(
        exits(cluster.ckpt({"put", "job", "-", "--scheme", "ida:2+2"}, bytes), 0, {"narrowed to ida:1+2", "node-3"}));
    EXPECT_EQ(cluster.newest("job")["can_lose"].number(), 2);

    cluster.kill("node-2");
    for (const char* scheme : {"ida:2+2", "auto"}) {
        EXPECT_TRUE(exits(cluster.ckpt({"put", "job", "-", "--scheme", scheme}, "later"), 4, {"node-2", "node-3"}));
    }
    EXPECT_EQ(cluster.versions("job"), Versions{1});
    EXPECT_TRUE(cluster.get("job") == bytes);
}

TEST(Placement, ReplacesATargetThatDiesMidwayWithASpare) {
    const LocalCluster cluster(4);
    cluster.switch_repair_off();
    cluster.put("job", "a job stays on its group", "ida:2+1");
    const Words group = cluster.newest("job")["nodes"].texts();

    SlowPut put(cluster, "job", "ida:2+1");
    const std::string one_stripe = random_bytes(100'000);  // so that the other targets can finish
    put.feed(one_stripe);
    cluster.freeze(group[0]);
    put.end_input();
    await("the other targets", [&] { return cluster.fragments(group[1]).size() == 2; });
    cluster.kill(group[0]);
    EXPECT_TRUE(exits(put.finish(), 0, {group[0] + " did not take its fragment"}));
    EXPECT_EQ(cluster.newest("job")["scheme"].text(), "ida:2+1");
    EXPECT_EQ(cluster.newest("job")["can_lose"].number(), 1);

    cluster.kill(group[1]);
    EXPECT_TRUE(cluster.get("job", {"--version", "2"}) == one_stripe);
}

TEST(Quota, ThatIsFullSendsDataElsewhereOrFailsClearly) {
    const LocalCluster cluster(2);
    cluster.reconfigure("node-0", "100GiB", "1MiB");
    cluster.put("job", bytes, "replica:2");
    for (int tries = 0; tries < 2; ++tries) {
        const Outcome refused = cluster.ckpt({"put", "job", "-", "--scheme", "replica:2"}, random_bytes(700'001, 2));
        EXPECT_TRUE(exits(refused, 4, {"node-0"}));
        EXPECT_TRUE(occurrences(refused.err, "full") + occurrences(refused.err, "no room") > 0) << refused;
    }
    EXPECT_EQ(cluster.versions("job"), Versions{1});
    EXPECT_TRUE(cluster.get("job") == bytes);

    cluster.json({"cluster", "up", "cluster", "--nodes", "3"});
    cluster.put("job", random_bytes(700'001, 2), "replica:2");
    EXPECT_EQ(cluster.newest("job")["nodes"].texts(), (Words{"node-1", "node-2"}));
}

}  // namespace
}  // namespace ckpt::tests
