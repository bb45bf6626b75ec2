// The C API and its C++ wrapper. Most of the checks are in the programs under programs/.
#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/cluster/harness/stepper.h"

namespace ckpt::tests {
namespace {

class Api : public testing::Test {
protected:
    static std::string program(const std::string& name) { return built("tests/bin/api_" + name); }

    testing::AssertionResult passes(const std::string& name, const std::string& scenario) const {
        return prints(cluster.spawn({program(name), scenario}).finish(), "done\n");
    }

    Outcome in_parallel(const std::string& scenario) const {
        return cluster.ckpt({"run", "-n", "2", "--retries", "0", program("parallel"), scenario});
    }

    const LocalCluster cluster{1, {"--slots", "2"}};
};

TEST_F(Api, ReportsAFreshStartAndTouchesNothing) {
    EXPECT_TRUE(passes("lone", "fresh"));
}

TEST_F(Api, StoresRegionsAsTheyAreResizedAndDropped) {
    EXPECT_TRUE(passes("lone", "resize"));
}

TEST_F(Api, StoresARegionOfSeveralSegmentsAsItWasAtTheCall) {
    EXPECT_TRUE(passes("lone", "large"));
}

TEST_F(Api, ProtectsFilesAndFoldersBesideMemory) {
    EXPECT_TRUE(passes("lone", "paths"));
    cluster.json({"get", "api_lone", "--to", "copy"});
    EXPECT_EQ(cluster.read("copy/log") + cluster.read("copy/out/sub/a"), "onea");
}

TEST_F(Api, NamesEachMismatchAndTouchesNothing) {
    EXPECT_TRUE(passes("lone", "mismatches"));
}

TEST_F(Api, RefusesToSaveUntilAFailedRestoreSucceeds) {
    EXPECT_TRUE(passes("lone", "no_save_after_failed_restore"));
    EXPECT_EQ(cluster.versions("api_lone"), (Versions{1, 2}));
}

TEST_F(Api, RollsBackToItsOwnLastSave) {
    EXPECT_TRUE(passes("lone", "roll_back"));
}

TEST_F(Api, ReportsAFailedSaveFromWaitAndClose) {
    EXPECT_TRUE(passes("lone", "failed_save"));
}

TEST_F(Api, RejectsBadOptionsAndArguments) {
    EXPECT_TRUE(passes("lone", "bad_options"));
    EXPECT_TRUE(passes("lone", "bad_arguments"));
}

TEST_F(Api, RefusesASecondContextForOneJob) {
    EXPECT_TRUE(passes("lone", "second_context"));
}

TEST_F(Api, LetsAProgramExitWhileItSaves) {
    EXPECT_TRUE(passes("lone", "exit_while_saving"));
}

TEST_F(Api, WorksThroughTheHostsSignalsAndTakesNoneOver) {
    EXPECT_TRUE(passes("lone", "signals"));
}

TEST_F(Api, PrefersOptionsToTheEnvironmentAndThatToTheConfig) {
    cluster.write("cluster/client.toml",
                  cluster.read("cluster/client.toml") + "[checkpoint]\njob = \"config\"\nevery = \"0s\"\n");
    for (Words command : std::vector<Words>{{"env"},
                                            {"env", "CKPT_JOB=environment"},
                                            {"env", "CKPT_JOB=environment", "OPTIONS=job='an option'"},
                                            {"env", "CKPT_JOB=not due", "CKPT_EVERY=1h"}}) {
        command.insert(command.end(), {program("lone"), "three_steps"});
        EXPECT_TRUE(prints(cluster.spawn(command).finish(), "done\n"));
    }
    for (const char* job : {"config", "environment", "an option"}) EXPECT_EQ(cluster.versions(job), (Versions{2, 3}));
    EXPECT_EQ(cluster.versions("not due"), Versions{});
}

TEST_F(Api, WarnsWhenAProgramNamesAnotherJobThanCkptRunDid) {
    const auto run_as = [&](const char* job) {
        return cluster.ckpt({"run", "--job", job, "--env", "OPTIONS=job=own every=0s", program("lone"), "three_steps"});
    };
    EXPECT_TRUE(prints(run_as("launched"), "done\n", {"warning", "--job own"}));
    EXPECT_EQ(cluster.versions("own"), (Versions{2, 3}));
    EXPECT_EQ(occurrences(run_as("own").err, "warning"), 0);
}

TEST_F(Api, NeverStartsAfreshWhenTheCheckpointIsOutOfReach) {
    EXPECT_TRUE(prints(cluster.spawn({Stepper::program(), "1"}).finish(), "from 0\nto 1\n"));
    EXPECT_TRUE(exits(cluster.ckpt({"get", "stepper", "--to", "out"}), 2, {"a program's memory"}));
    cluster.kill("node-0");
    EXPECT_TRUE(exits(cluster.spawn({Stepper::program(), "2"}).finish(), 1, {"out of reach", "node-0"}));
    cluster.up();
    EXPECT_TRUE(prints(cluster.spawn({Stepper::program(), "2"}).finish(), "from 1\nto 2\n"));
}

TEST_F(Api, ResumesUnderBsprunButOnlyWithAsManyRanks) {
    const auto bsprun = [&](const char* ranks, const char* steps) {
        return cluster.spawn({built("bin/bsprun"), "-n", ranks, Stepper::program(), steps}).finish();
    };
    EXPECT_TRUE(prints(bsprun("3", "1"), "from 0\nto 1\n"));
    EXPECT_TRUE(exits(bsprun("2", "2"), 1, {"saved by 3 ranks"}));
    EXPECT_TRUE(prints(bsprun("3", "2"), "from 1\nto 2\n"));
}

TEST_F(Api, SavesOnlyAtASuperstepBoundary) {
    EXPECT_TRUE(prints(in_parallel("boundary"), "done\n"));
}

TEST_F(Api, KeepsUnreadMessagesAndTheTagSizeThroughARestart) {
    EXPECT_TRUE(prints(in_parallel("unread_messages"), "done\n", {"from checkpoint 1"}));
}

TEST_F(Api, TellsEveryRankOfAMismatchOnOne) {
    EXPECT_TRUE(prints(in_parallel("mismatch_on_one_rank"), "done\n"));
}

TEST_F(Api, CoordinatesRanksThatDoNotUseBsplib) {
    EXPECT_TRUE(prints(in_parallel("without_bsp"), "done\ndone\n", {"from checkpoint 1"}));
}

TEST_F(Api, WrapperRestoresValuesSpansAndVectorsThatGrew) {
    EXPECT_TRUE(passes("wrapper", "round_trip"));
}

TEST_F(Api, WrapperThrowsErrorsWithTheirStatus) {
    EXPECT_TRUE(passes("wrapper", "errors"));
}

}  // namespace
}  // namespace ckpt::tests
