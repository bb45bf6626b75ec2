// configs/slurm.sbatch and `ckpt run --launcher`, on a real Slurm.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/cluster/applications/slurm_site.h"
#include "tests/cluster/harness/outcomes.h"

namespace ckpt::tests {
namespace {

using testing::Contains;
using testing::Not;
using testing::StartsWith;

std::string script() {
    return source("configs/slurm.sbatch");
}

std::string lingering(const std::string& example) {
    return built("tests/bin/lingering_" + example) + " 300 200";
}

// The last line of heat and of heat_mpi, which is the same on any number of ranks.
std::string undisturbed() {
    return Workplace().spawn({built("examples/heat"), "300", "200"}).finish().out;
}

void expect_to_finish(const SlurmSite& site, const std::string& resumed) {
    EXPECT_EQ(site.await_end(), "COMPLETED 0");
    EXPECT_TRUE(holds(site.output(), resumed));
    const std::string result = undisturbed();
    ASSERT_THAT(result, StartsWith("field at step 200: "));
    EXPECT_EQ(occurrences(site.output(), result), 1) << site.output();
}

void expect_to_survive_a_kill(SlurmSite& site, const std::string& arguments, unsigned ranks) {
    site.write("linger", "");
    site.submit(arguments);
    const std::vector<pid_t> pids = site.await_lingering(ranks);
    site.remove("linger");
    kill_process(pids.back());
    expect_to_finish(site, fmt::format("resumed at step 10 on {} ranks", ranks));
    EXPECT_EQ(site.field("RestartCnt"), "0");
    EXPECT_EQ(site.json({"jobs"}).at(0)["restarts"].number(), 1);
}

TEST_F(Slurm, SavesAtEachTimeLimitAndResumesOnOtherHosts) {
    SlurmSite site;
    site.write("linger", "");
    site.submit(script() + " " + lingering("heat"));
    Words earlier_hosts;
    for (int allocation = 0; allocation < 2; ++allocation) {
        site.await_lingering(4);
        const Words hosts = site.hosts();
        EXPECT_NE(hosts, earlier_hosts);
        EXPECT_THAT(site.newest("slurm-" + site.id())["nodes"].texts(), Contains(StartsWith("host-")).Times(1));
        if (allocation == 1) site.remove("linger");

        site.run_out_of_time();
        const Json last = site.newest("slurm-" + site.id());
        EXPECT_THAT(last["nodes"].texts(), Not(Contains(StartsWith("host-"))));
        EXPECT_EQ(last["can_lose"].number(), 2);
        site.take_away(earlier_hosts = hosts);
    }
    expect_to_finish(site, "resumed at step 40 on 4 ranks");
    EXPECT_EQ(site.field("RestartCnt"), "2");
}

TEST_F(Slurm, ResumesAfterASuddenRequeueThatTakesTheDisksOfThreeHosts) {
    SlurmSite site;
    site.write("linger", "");
    site.submit("--nodes=3 --ntasks-per-node=1 " + script() + " " + lingering("heat"));
    site.await_lingering(3);
    site.remove("linger");
    site.shell("scontrol requeuehold " + site.id());
    site.await_requeue(1);
    site.shell("rm -r \"${SLURM_SITE:?}\"/*/disk/ckpt; scontrol release " + site.id());
    expect_to_finish(site, "resumed at step 10 on 3 ranks");
}

// The first allocation is on hosts that Slurm would not pick again by itself.
void submit_pinned(SlurmSite& site) {
    site.set("CKPT_SLURM_PIN", "1");
    site.write("linger", "");
    const std::string other = site.shell("sbatch --parsable --exclusive --nodelist='host-[1-2]' --wrap 'sleep 1h'");
    site.submit(script() + " " + lingering("heat"));
    site.await_lingering(4);
    ASSERT_EQ(site.field("NodeList"), "host-[3-4]");
    site.remove("linger");
    site.shell("scancel " + other);
}

TEST_F(Slurm, PinnedJobComesBackToItsDisksAfterTheTimeLimit) {
    SlurmSite site(0);
    submit_pinned(site);
    site.run_out_of_time();
    expect_to_finish(site, "resumed at step 20 on 4 ranks");
    EXPECT_EQ(site.field("NodeList"), "host-[3-4]");
}

TEST_F(Slurm, PinnedJobComesBackToItsDisksAfterASuddenRequeue) {
    SlurmSite site(0);
    submit_pinned(site);
    site.shell("scontrol requeue " + site.id());
    expect_to_finish(site, "resumed at step 10 on 4 ranks");
    EXPECT_EQ(site.field("NodeList"), "host-[3-4]");
}

TEST_F(Slurm, ScriptDoesNotRunAFinishedJobAgain) {
    SlurmSite site;
    site.submit(script() + " " + lingering("heat"));
    ASSERT_EQ(site.await_end(), "COMPLETED 0");
    site.shell("scontrol requeue " + site.id());
    expect_to_finish(site, "has finished already");
}

TEST_F(Slurm, ScriptDoesNotRequeueAJobThatSavesNothing) {
    SlurmSite site;
    site.submit(script() + " sh -c 'echo $$ >pid.$CKPT_RANK; mv pid.$CKPT_RANK at.$CKPT_RANK; exec sleep 1h'");
    site.await_lingering(4);
    site.shell("scancel --batch --signal=USR1 " + site.id());
    EXPECT_THAT(site.await_end(), StartsWith("FAILED"));
    EXPECT_EQ(site.field("RestartCnt"), "0");
}

TEST_F(Slurm, ScriptRefusesToStartWithNowhereForTheLastSave) {
    SlurmSite site(2);
    site.submit(script() + " " + lingering("heat"));
    EXPECT_EQ(site.await_end(), "FAILED 1");
    EXPECT_TRUE(holds(site.output(), "three idle nodes outside the allocation"));
}

TEST_F(Slurm, BspProgramSurvivesAKilledRankUnderSrun) {
    SlurmSite site;
    expect_to_survive_a_kill(site, script() + " " + lingering("heat"), 4);
}

// On one host, since the tests let MPI use only shared memory.
TEST_F(Slurm, MpiProgramSurvivesAKilledRankUnderSrun) {
    SlurmSite site;
    site.set("SLURM_MPI_TYPE", "pmix");
    expect_to_survive_a_kill(site, "--nodes=1 " + script() + " " + lingering("heat_mpi"), 2);
}

TEST_F(Slurm, BspProgramSurvivesAKilledRankUnderMpirunOnTwoHosts) {
    SlurmSite site;
    const std::string command = "ckpt run --launcher mpirun -- " + lingering("heat");
    expect_to_survive_a_kill(site, "--nodes=2 --ntasks=4 --wrap '" + command + "'", 4);
}

TEST_F(Slurm, MpiProgramSurvivesAKilledRankUnderMpirun) {
    SlurmSite site;
    const std::string command = "ckpt run --launcher mpirun -- " + lingering("heat_mpi");
    expect_to_survive_a_kill(site, "--nodes=1 --ntasks=2 --wrap '" + command + "'", 2);
}

TEST_F(Slurm, FailingProgramGivesItsOwnStatusAfterItsRetries) {
    SlurmSite site;
    site.write("fail.sh", "[ $CKPT_RANK = 2 ] || exec sleep 1h\nexit 7\n");
    site.submit("--nodes=2 --ntasks=4 --wrap 'ckpt run --launcher srun --retries 2 -- sh fail.sh'");
    EXPECT_EQ(site.await_end(), "FAILED 7");
    EXPECT_TRUE(holds(site.output(), "exited with status 7; the program has failed 3 times"));
    EXPECT_EQ(occurrences(site.output(), "restarting job"), 2);
}

TEST_F(Slurm, WrappedProgramIsRequeuedAndResumesWithoutItsFile) {
    SlurmSite site;
    site.write("wrap.sbatch", block_of("guide/slurm.md", "ckpt wrap --job md-$SLURM_JOB_ID"));
    const base::Path program = site.write("md", R"sh(#!/bin/sh
if [ "$1" = --restart ]; then echo "resumed from $(cat "$2")"; exit; fi
trap 'echo the warning >state.dat; exit 85' USR1
echo $$ >pid; mv pid at.0
while :; do sleep 0.1; done
)sh");
    std::filesystem::permissions(program, std::filesystem::perms::owner_all);
    site.submit("wrap.sbatch");
    site.await_lingering(1);
    site.run_out_of_time();
    site.remove("state.dat");
    EXPECT_EQ(site.await_end(), "COMPLETED 0");
    EXPECT_TRUE(holds(site.output(), "resumed from the warning"));
}

}  // namespace
}  // namespace ckpt::tests
