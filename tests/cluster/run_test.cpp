// `ckpt run` and the job table, with no machine failing.
#include <csignal>

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/cluster/harness/stepper.h"

namespace ckpt::tests {
namespace {

TEST(Run, StreamsEachRanksOutputWhileItRuns) {
    const LocalCluster cluster(2);
    Command run = cluster.start({"run", "-n", "2", "--", "sh", "-c",
                                 "echo out $CKPT_RANK; echo err $CKPT_RANK >&2; until [ -e go ]; do sleep 0.01; done"});
    for (const char* line : {"out 0\n", "out 1\n", "err 0\n", "err 1\n"}) await_output(run, line);
    cluster.write("go", "");
    const Outcome outcome = run.finish();
    EXPECT_TRUE(exits(outcome, 0, {"err 0\n", "err 1\n"}));
    EXPECT_TRUE(outcome.out == "out 0\nout 1\n" || outcome.out == "out 1\nout 0\n") << outcome;
}

TEST(Run, PassesAnyBytesInAndOut) {
    const LocalCluster cluster(2);
    const std::string bytes = random_bytes(1'500'001);
    const Outcome outcome = cluster.ckpt({"run", "-n", "2", "cat"}, bytes);  // only rank 0 has input
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_TRUE(outcome.out == bytes) << outcome.out.size();
}

TEST(Run, PassesArgumentsUntouchedAndOnlyTheVariablesAskedFor) {
    const LocalCluster cluster(1);
    EXPECT_TRUE(prints(cluster.ckpt({"run", "printf", "<%s>", "[a,b]", "", "--json", "-n", "--", "a b"}),
                       "<[a,b]><><--json><-n><--><a b>"));
    EXPECT_TRUE(prints(cluster.ckpt({"run", "printf", "<%s>", "last", "--"}), "<last><-->"));
    EXPECT_TRUE(prints(cluster
                           .spawn({"env", "SECRET=1", "MINE=2", "ckpt", "run", "--env", "MINE", "--env", "NEW=3", "--",
                                   "sh", "-c", "echo $SECRET,$MINE,$NEW"})
                           .finish(),
                       ",2,3\n"));
}

TEST(Run, ExitsWithTheProgramsStatus) {
    const LocalCluster cluster(2);
    EXPECT_TRUE(exits(cluster.ckpt({"run", "--job", "job", "-n", "2", "--retries", "0", "--", "sh", "-c",
                                    "[ $CKPT_RANK = 0 ] && exec sleep 1000; exit 42"}),
                      42, {"rank 1", "status 42"}));
    EXPECT_EQ(cluster.job("job")["state"].text(), "failed");
    EXPECT_EQ(cluster.job("job")["exit_status"].number(), 42);
    EXPECT_TRUE(
        exits(cluster.ckpt({"run", "--retries", "0", "--", "sh", "-c", "kill -USR1 $$"}), 128 + SIGUSR1, {"SIGUSR1"}));
}

TEST(Run, RetriesAFailingProgramThenStepsBackThenGivesUp) {
    const LocalCluster cluster(1);
    const Stepper stepper(cluster);
    stepper.fail("before-3");
    const Outcome outcome = stepper.run(1).finish();
    EXPECT_TRUE(exits(outcome, 7, {"checkpoint 2 is passed over", "failed 4 times"}));
    EXPECT_EQ(outcome.out, "from 0\nfrom 2\nfrom 2\nfrom 1\n");

    cluster.remove("fail.before-3");
    EXPECT_TRUE(prints(stepper.run(1).finish(), "from 2\nto 3\n"));
}

TEST(Run, DoesNotRestartAfterBspAbort) {
    const LocalCluster cluster(2);
    EXPECT_TRUE(exits(cluster.ckpt({"run", "--job", "job", "-n", "2", built("examples/matmul"), "many"}), 1,
                      {"'many' is not a number"}));
    EXPECT_EQ(cluster.job("job")["restarts"].number(), 0);
}

TEST(Run, StopsEveryRankOnCtrlCAndPrintsACommandThatResumes) {
    const LocalCluster cluster(2);
    const Stepper stepper(cluster);
    stepper.hold("after-2");
    Command run = cluster.start({"run", "-n", "2", "--env", "NOTE=it's $odd", Stepper::program(), "3"});
    const std::vector<pid_t> ranks = {stepper.reach("after-2", 0), stepper.reach("after-2", 1)};
    run.send_signal(SIGINT);
    const Outcome stopped = run.finish();
    ASSERT_TRUE(exits(stopped, 128 + SIGINT, {"ckpt run "}));
    for (const pid_t rank : ranks) EXPECT_FALSE(is_running(rank));

    const std::string resume = stopped.err.substr(stopped.err.rfind("ckpt run "));
    EXPECT_TRUE(prints(cluster.spawn({"sh", "-c", resume}).finish(), "from 2\nto 3\n"));
}

TEST(Run, StopsTheJobWhenItsOutputHasNoReaderLeft) {
    const LocalCluster cluster(1);
    EXPECT_TRUE(prints(cluster.spawn({"sh", "-c", "ckpt run --job job yes | head -n 1"}).finish(), "y\n"));
    EXPECT_EQ(cluster.job("job")["state"].text(), "stopped");
}

TEST(Run, StartsAfreshUnderTheNameOfAFinishedJob) {
    const LocalCluster cluster(1);
    const Stepper stepper(cluster);
    EXPECT_TRUE(prints(stepper.run(1).finish(), "from 0\nto 3\n"));

    // Nor does a restart of the new run go back to the old run's checkpoints.
    stepper.fail("before-1");
    EXPECT_EQ(stepper.run(1, {"--retries", "1"}).finish().out, "from 0\nfrom 0\n");
    cluster.remove("fail.before-1");
    EXPECT_TRUE(prints(stepper.run(1).finish(), "from 0\nto 3\n"));
}

TEST(Run, RefusesASchemeThatTheClusterIsTooSmallFor) {
    const LocalCluster cluster(2);
    EXPECT_TRUE(exits(cluster.ckpt({"run", "--scheme", "ida:8+2", "true"}), 4, {"at least 3 nodes"}));
    cluster.reconfigure("node-0", "\"100GiB\"", "0");
    EXPECT_TRUE(exits(cluster.ckpt({"run", "--scheme", "replica:2", "true"}), 4, {"this cluster has 1"}));
}

TEST(DetachedJob, IsListedLoggedCancelledAndResumed) {
    const LocalCluster cluster(2);
    const Stepper stepper(cluster);
    stepper.hold("after-1");
    EXPECT_TRUE(prints(stepper.run(2, {"--detach"}).finish(), "job\n"));
    const pid_t rank = stepper.reach("after-1", 1);
    EXPECT_EQ(cluster.job("job")["state"].text(), "running");
    EXPECT_EQ(cluster.json({"status"})["jobs"].at(0)["ranks"].number(), 2);
    EXPECT_TRUE(exits(stepper.run(2).finish(), 1, {"is running", "ckpt cancel job"}));
    EXPECT_TRUE(exits(cluster.ckpt({"rm", "job"}), 1, {"is running"}));

    Command follower = cluster.start({"logs", "job", "--follow"});
    await_output(follower, "from 0\n");
    EXPECT_EQ(cluster.json({"cancel", "job"})["state"].text(), "cancelled");
    EXPECT_FALSE(is_running(rank));
    EXPECT_TRUE(prints(follower.finish(), "from 0\n", {"cancelled"}));
    EXPECT_EQ(cluster.json({"logs", "job"}).where("stream", "stdout")["text"].text(), "from 0\n");

    EXPECT_TRUE(prints(stepper.run(2).finish(), "from 1\nto 3\n"));
    EXPECT_TRUE(prints(cluster.ckpt({"logs", "job"}), "from 0\nfrom 1\nto 3\n"));
    cluster.json({"rm", "job"});
    EXPECT_TRUE(cluster.json({"jobs"}).elements().empty());
}

}  // namespace
}  // namespace ckpt::tests
