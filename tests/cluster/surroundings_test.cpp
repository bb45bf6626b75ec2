// Changes around a cluster that should have no effect on it, and what a job must not leave around.
#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/cluster/harness/stepper.h"

namespace ckpt::tests {
namespace {

// libfaketime adds the offset in the daemon's file, such as "+400d", to its wall clock.
void restart_with_own_clock(const LocalCluster& cluster, const std::string& daemon) {
    cluster.kill(daemon);
    const std::string file = cluster.write(daemon + ".clock", "+0\n");
    const Words command = {"env",
                           std::string("LD_PRELOAD=") + CKPT_FAKETIME,
                           "FAKETIME_TIMESTAMP_FILE=" + file,
                           "FAKETIME_NO_CACHE=1",
                           "FAKETIME_DONT_FAKE_MONOTONIC=1",
                           "FAKETIME_FORCE_MONOTONIC_FIX=0",
                           "ckpt",
                           "cluster",
                           "up",
                           "cluster"};
    ASSERT_TRUE(exits(cluster.spawn(command).finish(), 0));
}

TEST(WallClocks, ThatJumpAndDisagreeDisturbNeitherAJobNorTheOrderOfVersions) {
    if (!std::filesystem::exists(CKPT_FAKETIME)) GTEST_SKIP() << "this needs libfaketime";
    const LocalCluster cluster(3);
    for (const char* daemon : {"manager", "node-0", "node-1"}) restart_with_own_clock(cluster, daemon);
    const auto set_clocks = [&](const std::string& manager, const std::string& node) {
        base::replace_file(cluster / "manager.clock", manager + "\n");
        base::replace_file(cluster / "node-0.clock", node + "\n");
    };
    const Stepper stepper(cluster);
    stepper.hold("after-1");
    Command job = stepper.run(3, {"--scheme", "ida:2+1"});
    stepper.reach("after-1");

    set_clocks("+400d", "-400d");
    EXPECT_EQ(cluster.put("files", "first"), 1);
    const int year_of_first = std::stoi(cluster.newest("files")["created"].text());
    set_clocks("-400d", "+400d");
    EXPECT_EQ(cluster.put("files", "second"), 2);
    EXPECT_LE(std::stoi(cluster.newest("files")["created"].text()), year_of_first - 2);
    EXPECT_EQ(cluster.versions("files"), (Versions{1, 2}));
    EXPECT_EQ(cluster.get("files"), "second");

    stepper.release("after-1");
    EXPECT_TRUE(prints(job.finish(), "from 0\nto 3\n"));
    EXPECT_EQ(cluster.job("job")["restarts"].number(), 0);
}

TEST(Addresses, OfEveryNodeMayChange) {
    const LocalCluster cluster(2);
    cluster.put("job", "bytes", "ida:2+0");
    for (const char* node : {"node-0", "node-1"}) {
        cluster.reconfigure(node, "listen = \"127.0.0.1:0\"", "listen = \"127.0.0.2:0\"");
        EXPECT_TRUE(holds(cluster.node(node)["address"].text(), "127.0.0.2:"));
    }
    EXPECT_EQ(cluster.get("job"), "bytes");
    EXPECT_EQ(cluster.fragment_count(), 2);
}

TEST(Helpers, ThatAProgramLeavesBehindEndWithItsJob) {
    const LocalCluster cluster(1);
    const Outcome job = cluster.ckpt({"run", "--", "sh", "-c", "sleep 1000 >/dev/null 2>&1 & echo $!"});
    ASSERT_TRUE(exits(job, 0));
    EXPECT_TRUE(eventually([&] { return !is_running(std::stoi(job.out)); }));
}

}  // namespace
}  // namespace ckpt::tests
