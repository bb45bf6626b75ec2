// The nodes alone hold enough to rebuild the catalog.
#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/cluster/harness/stepper.h"

namespace ckpt::tests {
namespace {

void lose_catalog(const LocalCluster& cluster) {
    cluster.kill("manager");
    cluster.remove(cluster.folder("manager") / "data");
    cluster.up();
}

TEST(LostCatalog, DeletesNothingAndIsRebuiltWithTheManagersConfigAlone) {
    const LocalCluster cluster(4);
    const std::string older = random_bytes(300000, 1);
    const std::string newer = random_bytes(400000, 2);
    cluster.put("job", older);
    cluster.put("job", newer);
    cluster.put("other", "x", "replica:2");
    const std::size_t fragments = cluster.fragment_count();

    lose_catalog(cluster);
    EXPECT_TRUE(exits(cluster.ckpt({"ls"}), 0, {"ckpt recover-catalog"}));
    EXPECT_TRUE(exits(cluster.ckpt({"get", "job", "--to", "out"}), 4, {"ckpt recover-catalog"}));
    EXPECT_TRUE(exits(cluster.ckpt({"put", "job", "-"}), 4, {"ckpt recover-catalog"}));
    EXPECT_TRUE(exits(cluster.ckpt({"drain", "node-0"}), 4, {"ckpt recover-catalog"}));
    cluster.json({"drain", "--undo", "node-0"});
    EXPECT_TRUE(holds(cluster.node("node-0")["reason"].text(), "ckpt recover-catalog"));
    EXPECT_EQ(cluster.fragment_count(), fragments);

    const Words recover = {"recover-catalog", "--config", "cluster/manager/config.toml"};
    EXPECT_EQ(cluster.json(recover)["recovered"].elements().size(), 3);
    EXPECT_TRUE(cluster.get("job") == newer);
    EXPECT_TRUE(cluster.get("job", {"--version", "1"}) == older);
    EXPECT_EQ(cluster.get("other"), "x");
    EXPECT_EQ(cluster.json(recover)["recovered"].elements().size(), 0);

    // Versions go on from there, and the oldest is freed as usual.
    EXPECT_EQ(cluster.put("job", "third"), 3);
    await("version 1 to be freed", [&] { return cluster.fragment_count() == fragments; });
}

TEST(LostCatalog, FindsFragmentsWhereRepairsHavePutThem) {
    const LocalCluster cluster(4);
    const std::string bytes = random_bytes(500000);
    cluster.put("job", bytes, "replica:2");
    const Words first = cluster.newest("job")["nodes"].texts();
    for (const std::string& node : first) {
        cluster.json({"drain", node});
        cluster.kill_and_wipe(node);
    }
    lose_catalog(cluster);
    cluster.json({"recover-catalog"});
    EXPECT_EQ(cluster.newest("job")["can_lose"].number(), 1);
    EXPECT_TRUE(cluster.get("job") == bytes);
}

TEST(LostCatalog, WarnsOfAFreshStartWhileNodesThatMayHoldTheJobAreOff) {
    const LocalCluster cluster(2);
    cluster.put("other", "x", "replica:2");
    cluster.freeze("node-1");
    cluster.kill("manager");
    cluster.remove(cluster.folder("manager") / "data");
    Command manager = cluster.start({"manager", "--config", "cluster/manager/config.toml"});
    await_output(manager, "node-0 is idle");
    EXPECT_TRUE(exits(cluster.ckpt({"run", "true"}), 0, {"a catalog was lost", "may be on node-1"}));
}

TEST(LostCatalog, MakesAJobWaitRatherThanStartAfresh) {
    const LocalCluster cluster(3);
    const Stepper stepper(cluster);
    stepper.hold("after-2");
    Command first = stepper.run(1);
    stepper.reach("after-2");
    lose_catalog(cluster);
    EXPECT_TRUE(exits(first.finish(), 3, {"no job"}));
    stepper.release("after-2");

    Command second = stepper.run(1);
    await_output(second, "ckpt recover-catalog");
    cluster.json({"recover-catalog"});
    EXPECT_TRUE(prints(second.finish(), "from 2\nto 3\n"));
}

}  // namespace
}  // namespace ckpt::tests
