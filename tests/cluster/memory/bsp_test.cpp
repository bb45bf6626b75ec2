// The memory level under the EM's own agents, and under bsprun.
#include <unistd.h>

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/memory/solver_runs.h"

namespace ckpt::tests {
namespace {

Command run_solver(const LocalCluster& cluster, unsigned ranks, const std::string& code, const std::string& scheme) {
    Words words = {"run", "--job", "job", "-n", std::to_string(ranks), "--scheme", scheme};
    for (const Words& more : {memory_options(code), solver("tests/bin/held_cg")})
        words.insert(words.end(), more.begin(), more.end());
    return cluster.start(words);
}

// With the manager frozen, so that it hears of them together.
void kill_nodes(const LocalCluster& cluster, const Words& nodes) {
    cluster.freeze("manager");
    for (const std::string& node : nodes) kill_process(cluster.pid(node));
    cluster.thaw("manager");
}

class MemoryOnBsp : public testing::TestWithParam<Loss> {};
INSTANTIATE_TEST_SUITE_P(Solver, MemoryOnBsp,
                         testing::Values(Loss{"rdp", {1, 4}, 60}, Loss{"bcode", {0, 5}, 60},
                                         Loss{"rdp", {0, 2, 3}, 10}),
                         [](const auto& info) { return info.param.name(); });

TEST_P(MemoryOnBsp, EndsWithTheUndisturbedResultWhenNodesGoTogether) {
    const LocalCluster cluster(6 + GetParam().ranks.size());
    const Stepper points(cluster);
    points.hold("late");
    Command run = run_solver(cluster, 6, GetParam().code, "ida:2+3");
    const std::vector<base::Path> kept = memory_of(points.reach("late", GetParam().ranks[0] == 0 ? 1 : 0));
    Words nodes;
    for (const unsigned rank : GetParam().ranks) nodes.push_back(points.node_of(rank));
    kill_nodes(cluster, nodes);
    await_output(run, "resumed at");
    points.release("late");
    expect_recovery(run.finish(), GetParam(), undisturbed_result(cluster, 6));
    EXPECT_TRUE(is_freed(kept));
}

TEST(Memory, CarriesAJobWhoseDisksAreOutOfReach) {
    const LocalCluster cluster(3);
    const Stepper points(cluster);
    points.hold("late");
    Command run = run_solver(cluster, 2, "xor", "ida:1+0");
    const pid_t rank = points.reach("late");
    for (const std::string& node : cluster.newest("job")["nodes"].texts()) cluster.kill(node);
    kill_process(rank);
    await_output(run, "resumed at iteration 60");
    points.release("late");
    EXPECT_TRUE(exits(run.finish(), 0, {"out of reach", "looking in memory"}));
}

TEST(Memory, IsPrivateAndIsFreedWhenTheOwnerReturnsOrTheJobIsCancelled) {
    const LocalCluster cluster(3);
    cluster.reconfigure("node-0", "slots = 1", "slots = 1\ngrace = \"0s\"");
    const Stepper points(cluster);
    points.hold("late");
    Command run = run_solver(cluster, 2, "xor", "replica:2");
    const std::vector<base::Path> on_first = memory_of(points.reach("late", 0));
    const std::vector<base::Path> on_second = memory_of(points.reach("late", 1));
    using std::filesystem::perms;
    EXPECT_EQ(std::filesystem::status(on_first[0]).permissions(), perms::owner_read | perms::owner_write);
    EXPECT_EQ(std::filesystem::status("/dev/shm/ckpt-" + std::to_string(::geteuid())).permissions(), perms::owner_all);

    ASSERT_EQ(points.node_of(0), "node-0");
    cluster.json({"pause", "--config", cluster.folder("node-0") / "config.toml"});
    EXPECT_TRUE(is_freed(on_first));
    await_output(run, "resumed at iteration 60");
    EXPECT_TRUE(std::filesystem::exists(on_second[0]));
    cluster.json({"cancel", "job"});
    EXPECT_TRUE(is_freed(on_second));
}

TEST(Memory, IsGivenUpWithTheNewestCheckpointWhenTheProgramKeepsFailing) {
    const LocalCluster cluster(2);
    const Stepper stepper(cluster);
    stepper.fail("before-3");
    const Outcome outcome = stepper.run(2, {"--memory", "xor", "--retries", "2"}).finish();
    EXPECT_EQ(outcome.out, "from 0\nfrom 2\nfrom 1\n") << outcome;
    EXPECT_EQ(occurrences(outcome.err, "is in memory"), 1) << outcome;
}

TEST(Memory, RefusesAGroupThatItsCodeLacksBeforeTheJobStarts) {
    EXPECT_TRUE(exits(Workplace().ckpt({"run", "--memory", "rdp", "--memory-group", "2", "true"}), 2, {"3 to 64"}));
}

class MemoryApi : public testing::Test {
protected:
    Outcome run(const std::string& scenario, const std::string& ranks = "3") const {
        return cluster.spawn({built("bin/bsprun"), "-n", ranks, built("tests/bin/api_memory"), scenario}).finish();
    }
    const LocalCluster cluster{1};
};

TEST_F(MemoryApi, OutlivesTheProcessesButNotTheJobsRemoval) {
    EXPECT_TRUE(exits(run("save_and_die"), 137, {"share a node"}));
    EXPECT_TRUE(prints(run("resume"), "step 3\ndone\n", {"is in memory"}));
    EXPECT_TRUE(prints(run("resume"), "step 1\ndone\n"));  // closing has freed it
    EXPECT_TRUE(exits(run("save_and_die"), 137));
    cluster.json({"rm", "api_memory"});
    EXPECT_TRUE(prints(run("resume"), "step 0\ndone\n"));
}

TEST_F(MemoryApi, IsNotTakenForALaterJobOfTheNameWhoseDisksAreAway) {
    EXPECT_TRUE(exits(run("save_and_die"), 137));
    cluster.json({"rm", "api_memory"});
    cluster.put("api_memory", "another job");
    cluster.kill("node-0");
    EXPECT_TRUE(exits(run("resume"), 1, {"out of reach"}));
}

TEST_F(MemoryApi, GivesWayToTheDisksOnOtherRanksOrOtherBoxes) {
    EXPECT_TRUE(exits(run("save_and_die"), 137));
    EXPECT_TRUE(prints(run("resume_with_other_boxes"), "step 1\ndone\n", {"other boxes"}));
    EXPECT_TRUE(exits(run("save_and_die"), 137));
    EXPECT_TRUE(prints(run("resume", "2"), "step 1\ndone\n", {"saved by 3 ranks"}));
}

TEST_F(MemoryApi, RollsBackFilesAndMessagesAndRefusesMisuse) {
    EXPECT_TRUE(prints(run("roll_back"), "done\n"));
    EXPECT_TRUE(prints(run("misuse", "4"), "done\n"));
}

}  // namespace
}  // namespace ckpt::tests
