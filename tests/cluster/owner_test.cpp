// An owner gets the machine back, and the job loses nothing by it.
#include <sched.h>

#include <csignal>

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/cluster/harness/stepper.h"

namespace ckpt::tests {
namespace {

void tell(const LocalCluster& cluster, const std::string& node, const std::string& command) {
    cluster.json({command, "--config", cluster.folder(node) / "config.toml"});
}

void pause_node(const LocalCluster& cluster, const std::string& node) {
    tell(cluster, node, "pause");
    cluster.await_state(node, "busy");
}

// The parameter is how the node is taken back.
class Migration : public testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Owner, Migration, testing::Values("pause", "sigterm", "drain"),
                         [](const auto& info) { return info.param; });

TEST_P(Migration, ComputesNoSuperstepTwice) {
    const LocalCluster cluster(4);
    Command run =
        cluster.start({"run", "--job", "job", "-n", "2", "--scheme", "parity:2", "--", built("tests/bin/ticker")});
    await_output(run, "\n10\n");
    const std::string node = cluster.job("job")["nodes"].at(1).text();
    const pid_t daemon = cluster.pid(node);
    const std::size_t fragments = cluster.fragments(node).size();

    if (GetParam() == "pause") tell(cluster, node, "pause");
    if (GetParam() == "sigterm") ::kill(daemon, SIGTERM);
    if (GetParam() == "drain") cluster.ckpt({"drain", node});
    await_output(run, "from checkpoint 1");
    for (const std::string& now : cluster.job("job")["nodes"].texts()) EXPECT_NE(now, node);
    EXPECT_LE(cluster.fragments(node).size(), fragments);
    if (GetParam() == "sigterm") await("the node to end", [&] { return !is_running(daemon); });

    cluster.write("enough", "");
    const Outcome outcome = run.finish();
    std::string every_step_once;
    for (std::size_t step = 1; step <= occurrences(outcome.out, "\n"); ++step)
        every_step_once += std::to_string(step) + "\n";
    EXPECT_TRUE(prints(outcome, every_step_once, {"saved, and leaving " + node}));
}

TEST(Owner, GetsTheNodeBackAfterTheGraceTimeEvenWithoutAManager) {
    const LocalCluster cluster(2);
    cluster.reconfigure("node-0", "[node]\n", "[node]\ngrace = \"300ms\"\n");
    const Stepper stepper(cluster);
    stepper.hold("before-2");
    Command run = stepper.run(1, {"--retries", "0"});
    const pid_t rank = stepper.reach("before-2");
    ASSERT_EQ(stepper.node_of(0), "node-0");

    cluster.kill("manager");
    tell(cluster, "node-0", "pause");
    await("the rank to be killed", [&] { return !is_running(rank); });
    stepper.release("before-2");
    cluster.up();
    await_output(run, "had to leave: paused by its owner");
    EXPECT_TRUE(holds(cluster.node("node-0")["reason"].text(), "paused by its owner"));
    await_output(run, "from 1");
}

TEST(Owner, ABusyNodeTakesNoFragmentsOrRanks) {
    const LocalCluster cluster(3);
    pause_node(cluster, "node-1");
    cluster.put("files", random_bytes(100000), "parity:2");
    EXPECT_TRUE(cluster.fragments("node-1").empty());

    Command run = cluster.start({"run", "-n", "3", "true"});
    await_output(run, "is waiting: it needs 3 slots");
    tell(cluster, "node-1", "resume");
    EXPECT_TRUE(exits(run.finish(), 0));
}

TEST(Owner, ABusyNodeIsReadOnlyWhenNoIdleOneWillDo) {
    const LocalCluster cluster(2);
    const std::string bytes = random_bytes(100000);
    cluster.put("job", bytes, "replica:2");
    // A read would find the damage, and set the file aside.
    for (const std::string busy : {"node-0", "node-1"}) {
        const base::Path file = cluster.fragments(busy).at(0);
        const std::string original = base::read_file(file);
        pause_node(cluster, busy);
        cluster.write(file, "damaged");
        EXPECT_TRUE(cluster.get("job") == bytes);
        ASSERT_TRUE(cluster.has(file));
        cluster.write(file, original);
        tell(cluster, busy, "resume");
        cluster.await_state(busy, "idle");
    }
    pause_node(cluster, "node-0");
    cluster.kill("node-1");
    EXPECT_TRUE(cluster.get("job") == bytes);

    cluster.reconfigure("node-0", "[node]\n", "[node]\nbusy_bandwidth = 0\n");
    cluster.kill("node-1");
    EXPECT_TRUE(exits(cluster.ckpt({"get", "job", "--to", "out"}), 4, {"node-0"}));
}

TEST(Owner, RanksRunAtIdlePriority) {
    const LocalCluster cluster(1);
    cluster.reconfigure("node-0", "[node]\n", "[node]\npriority = \"idle\"\n");
    const Stepper stepper(cluster);
    stepper.hold("restore");
    const Command run = stepper.run(1);
    EXPECT_EQ(::sched_getscheduler(stepper.reach("restore")), SCHED_IDLE);
}

TEST(Owner, RanksThatOutgrowTheMemoryLimitGoElsewhere) {
    const LocalCluster cluster(2);
    cluster.reconfigure("node-0", "[node]\n", "[node]\nrank_memory = \"100KiB\"\n");
    const char* script = "[ $CKPT_NODE = node-1 ] || sleep 600";
    EXPECT_TRUE(exits(cluster.ckpt({"run", "sh", "-c", script}), 0, {"its owner allows 100.0 KiB", "on node-1"}));
}

}  // namespace
}  // namespace ckpt::tests
