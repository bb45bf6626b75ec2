// `ckpt run --launcher mpirun`, on a cluster that offers no slots.
#include <csignal>

#include "common/base/text.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/cluster/harness/stepper.h"
#include "tests/cluster/mpi/mpi_cluster.h"

namespace ckpt::tests {
namespace {

class Launcher : public testing::Test {
protected:
    Command run_stepper(const Words& options = {}) const {
        return cluster.launch(2, {Stepper::program(), "3"}, options);
    }

    std::string undisturbed_heat() const {
        return cluster.spawn({"env", "CKPT_EVERY=never", built("examples/heat"), "60", "35"}).finish().out;
    }

    const MpiCluster cluster{4};
    const Stepper points{cluster};
};

TEST_F(Launcher, GivesAnMpiProgramTheSameResultThroughAKilledRankAndALostNode) {
    points.hold("midway");
    Command run = cluster.launch(3, {built("tests/bin/held_heat_mpi"), "60", "35"}, {"--retries", "0"});
    const pid_t rank = points.reach("midway", 1);
    cluster.kill_and_wipe("node-1");
    kill_process(rank);
    await_output(run, "resumed at step 10 on 3 ranks");
    points.release("midway");
    const Outcome outcome = run.finish();
    EXPECT_TRUE(exits(outcome, 0, {"rank 1 on", "SIGKILL", "from checkpoint 1: 3 ranks under mpirun"}));
    EXPECT_EQ(std::string(base::last_line(outcome.out)) + "\n", undisturbed_heat());
    EXPECT_EQ(cluster.job("job")["launcher"].text(), "mpirun");
}

TEST_F(Launcher, StopsOnTheSignalAndResumesOnOtherRanksWithoutMpi) {
    points.hold("midway");
    Command run = cluster.launch(3, {built("tests/bin/held_heat_mpi"), "60", "2000000000"}, {"--signal", "USR1"});
    points.reach("midway");
    run.send_signal(SIGUSR1);
    points.release("midway");
    const Outcome stopped = run.finish();
    ASSERT_TRUE(exits(stopped, 75, {"resume it with", "--launcher mpirun"}));
    const Outcome resumed = cluster.launch(2, {built("examples/heat"), "60", "0"}).finish();
    EXPECT_TRUE(holds(resumed.out, "on 2 ranks\nfield at step"));
    EXPECT_EQ(cluster.job("job")["state"].text(), "finished");
}

TEST_F(Launcher, RestartsABspProgramAndOutlastsTheManager) {
    points.hold("after-2");
    Command run = run_stepper({"--retries", "0"});
    const pid_t rank = points.reach("after-2", 1);
    await_output(run, "from 0");
    cluster.kill("manager");
    cluster.up();
    kill_process(rank);
    points.release("after-2");
    EXPECT_TRUE(holds(run.finish().out, "from 0\nfrom 2\nto 3\n"));
    EXPECT_EQ(cluster.job("job")["restarts"].number(), 1);
}

TEST_F(Launcher, EndsWithTheStatusOfAProgramThatKeepsFailing) {
    points.fail("before-2");
    EXPECT_TRUE(exits(run_stepper({"--retries", "1"}).finish(), 7, {"has failed 2 times"}));
}

TEST_F(Launcher, TellsEachRankItsPlaceAndKeepsTheProgramsArgumentsFromTheLauncher) {
    const char* script = "read -r line; echo $CKPT_RANK/$CKPT_SIZE $line $MINE \"$@\" >out.$CKPT_RANK";
    Command run = cluster.launch(2, {"sh", "-c", script, "sh", ":", "--mca", "a b"}, {"--env", "MINE=x"}, "in\n");
    ASSERT_TRUE(exits(run.finish(), 0));
    EXPECT_EQ(cluster.read("out.0") + cluster.read("out.1"), "0/2 in x : --mca a b\n1/2 x : --mca a b\n");
}

TEST_F(Launcher, DoesNotHangWhenARankDeserts) {
    Command run = cluster.launch(2, {"sh", "-c", "[ $CKPT_RANK = 1 ] || exec \"$0\" 3", Stepper::program()});
    EXPECT_TRUE(exits(run.finish(), 1, {"rank 1 exited while the others still needed it"}));
}

TEST_F(Launcher, LeavesNoRankBehindHoweverItsRunEnds) {
    points.hold("after-1");
    points.hold("after-2");
    for (const auto& [point, signal] : {std::pair("after-1", SIGINT), {"after-2", SIGKILL}}) {
        Command run = run_stepper();
        const std::vector<pid_t> ranks = {points.reach(point, 0), points.reach(point, 1)};
        run.send_signal(signal);
        EXPECT_TRUE(exits(run.finish(), 128 + signal));
        for (const pid_t rank : ranks) EXPECT_TRUE(eventually([&] { return !is_running(rank); }));
        points.release(point);
    }
    EXPECT_TRUE(prints(run_stepper().finish(), "from 2\nto 3\n"));
}

TEST_F(Launcher, NamesWhatIsWrongWithItsCommandLine) {
    const auto with = [&](const std::string& launcher, const std::string& option = "--retries=0") {
        return cluster.ckpt({"run", "--launcher", launcher, option, "true"});
    };
    EXPECT_TRUE(exits(with("qsub"), 2, {"none of mpirun"}));
    EXPECT_TRUE(exits(with("./mpirun"), 2, {"no such file"}));
    EXPECT_TRUE(exits(with("mpirun -np 4"), 2, {"leave -np out"}));
    EXPECT_TRUE(exits(with("mpirun", "--detach"), 2, {"cannot go with --detach"}));
    // Open MPI 4 refuses an option with status 1, and Open MPI 5 with another.
    const int refusal = cluster.spawn({"mpirun", "--no-such-option", "true"}).finish().status;
    EXPECT_NE(refusal, 0);
    EXPECT_TRUE(
        exits(with("mpirun --no-such-option"), refusal, {"mpirun exited with status " + std::to_string(refusal)}));
}

}  // namespace
}  // namespace ckpt::tests
