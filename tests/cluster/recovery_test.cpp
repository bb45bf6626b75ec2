// A job goes on through the loss of ranks, nodes and the manager.
#include <algorithm>
#include <csignal>

#include "common/base/text.h"
#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/cluster/harness/stepper.h"

namespace ckpt::tests {
namespace {

TEST(Recovery, StartsFromTheBeginningBeforeTheFirstCheckpoint) {
    const LocalCluster cluster(2);
    const Stepper stepper(cluster);
    stepper.hold("before-1");
    Command run = stepper.run(2);
    await_output(run, "from 0");
    kill_process(stepper.reach("before-1", 1));
    await_output(run, "from 0", 2);
    stepper.release("before-1");
    EXPECT_TRUE(prints(run.finish(), "from 0\nfrom 0\nto 3\n", {"SIGKILL", "from the beginning"}));
}

TEST(Recovery, ReplaysStandardInput) {
    const LocalCluster cluster(1);
    const char* script = "read -r a; [ -e again ] || { touch again; kill -KILL $$; }; read -r b; echo $a $b; cat";
    EXPECT_TRUE(prints(cluster.ckpt({"run", "sh", "-c", script}, "one\ntwo\nrest"), "one two\nrest", {"restarting"}));
}

TEST(Recovery, MovesTheRanksOfALostNode) {
    const LocalCluster cluster(4);
    const Stepper stepper(cluster);
    stepper.hold("after-2");
    Command run = stepper.run(2, {"--retries", "0"});
    stepper.reach("after-2");
    await_output(run, "from 0");
    const std::string node = stepper.node_of(0);
    cluster.kill_and_wipe(node);
    EXPECT_TRUE(prints(run.finish(), "from 0\nfrom 2\nto 3\n", {"lost " + node, "from checkpoint 2"}));
    EXPECT_EQ(cluster.job("job")["restarts"].number(), 1);
}

TEST(Recovery, LeavesAFrozenNodeBehindAndRefusesItsRankWhenItWakes) {
    const LocalCluster cluster(4);
    cluster.shorten_node_timeout();
    const Stepper stepper(cluster);
    stepper.hold("before-2");
    stepper.hold("after-3");
    Command run = stepper.run(1);
    const pid_t stale = stepper.reach("before-2");
    await_output(run, "from 0");
    const std::string node = stepper.node_of(0);
    cluster.freeze(node);
    freeze_process(stale);
    stepper.release("before-2");
    stepper.reach("after-3");
    stepper.reach("during-2");

    // With its agent still frozen, only the manager's refusal can keep it from saving.
    ::kill(stale, SIGCONT);
    EXPECT_EQ(stepper.reach("during-2"), stale);
    await("the stale rank to give up", [&] { return !is_running(stale); });
    cluster.thaw(node);
    cluster.await_state(node, "idle");
    stepper.release("after-3");
    EXPECT_TRUE(prints(run.finish(), "from 0\nfrom 1\nto 3\n", {"lost " + node}));
    EXPECT_EQ(cluster.newest("job")["version"].number(), 3);
}

TEST(Recovery, WaitsForSlotsAndSaysWhy) {
    const LocalCluster cluster(2);
    cluster.kill("node-1");
    Command run = Stepper(cluster).run(2);
    await_output(run, "is waiting: it needs 2 slots");
    EXPECT_EQ(cluster.job("job")["state"].text(), "waiting");
    EXPECT_TRUE(holds(cluster.job("job")["reason"].text(), "1 on nodes that are away"));
    cluster.up();
    EXPECT_TRUE(prints(run.finish(), "from 0\nto 3\n"));
}

TEST(Recovery, WaitsForACheckpointThatIsOutOfReachAndNeverStartsAfresh) {
    const LocalCluster cluster(2);
    const Stepper stepper(cluster);
    stepper.hold("after-1");
    Command run = stepper.run(1, {"--scheme", "replica:1"});
    stepper.reach("after-1");
    await_output(run, "from 0");
    const std::string node = stepper.node_of(0);
    ASSERT_EQ(cluster.newest("job")["nodes"].texts(), Words{node});
    cluster.kill(node);
    await_output(run, "out of reach: it needs 1 more of " + node);
    EXPECT_EQ(cluster.job("job")["state"].text(), "waiting");
    cluster.up();
    EXPECT_TRUE(prints(run.finish(), "from 0\nfrom 1\nto 3\n"));
}

TEST(Recovery, FallsBackWhenTheNewestCheckpointTurnsOutUnreadable) {
    const LocalCluster cluster(1);
    const Stepper stepper(cluster);
    stepper.hold("after-1");
    stepper.hold("before-3");
    Command run = stepper.run(1, {"--retries", "0"});
    stepper.reach("after-1");
    const std::vector<base::Path> older = cluster.fragments("node-0");
    stepper.release("after-1");
    const pid_t rank = stepper.reach("before-3");
    for (const base::Path& file : cluster.fragments("node-0")) {
        if (std::ranges::count(older, file) == 0) cluster.write(file, "rubbish");
    }
    kill_process(rank);
    stepper.release("before-3");
    EXPECT_TRUE(prints(run.finish(), "from 0\nfrom 1\nto 3\n", {"warning", "using version 1"}));
}

TEST(KilledNode, TakesItsRanksAndTheirChildrenWithIt) {
    const LocalCluster cluster(1);
    Command run = cluster.start({"run", "sh", "-c", "sleep 1000 & echo $$ >rank; echo $! >child; echo ready; wait"});
    await_output(run, "ready\n");
    const std::vector<pid_t> processes = {std::stoi(cluster.read("rank")), std::stoi(cluster.read("child"))};
    for (const pid_t pid : processes) EXPECT_TRUE(is_running(pid));
    cluster.kill("node-0");
    for (const pid_t pid : processes) EXPECT_TRUE(eventually([&] { return !is_running(pid); }));
}

// Runs the example undisturbed, and then with a rank killed at step 10, and a node killed and wiped at step 20.
void expect_same_result_through_kills(const std::string& example, const Words& arguments) {
    const LocalCluster cluster(5);
    const auto start = [&](const std::string& program) {
        Words command = {"run", "-n", "4", "--job", "job", "--scheme", "ida:2+2", "--", built(program)};
        command.insert(command.end(), arguments.begin(), arguments.end());
        return cluster.start(command);
    };
    const Outcome undisturbed = start("examples/" + example).finish();
    ASSERT_TRUE(exits(undisturbed, 0));

    const Stepper points(cluster);
    points.hold("midway");
    Command run = start("tests/bin/held_" + example);
    kill_process(points.reach("midway", 1));
    points.reach("midway", 1);
    await_output(run, "resumed at");
    cluster.kill_and_wipe(points.node_of(1));
    points.release("midway");

    const Outcome disturbed = run.finish();
    EXPECT_TRUE(exits(disturbed, 0));
    EXPECT_EQ(occurrences(disturbed.out, "resumed at"), 2) << disturbed;
    EXPECT_EQ(base::last_line(disturbed.out), base::last_line(undisturbed.out));
}

TEST(Recovery, GivesMatmulTheSameChecksum) {
    expect_same_result_through_kills("matmul", {"101", "10"});
}

TEST(Recovery, GivesTheSolverTheSameIterationsAndResidual) {
    expect_same_result_through_kills("cg", {"--grid", "24"});
}

}  // namespace
}  // namespace ckpt::tests
