// <ckpt/mpi.h>. Most of the checks are in programs/api_mpi.c.
#include "tests/cluster/harness/outcomes.h"
#include "tests/cluster/mpi/mpi_cluster.h"

namespace ckpt::tests {
namespace {

class MpiApi : public testing::Test {
protected:
    Outcome under_plain_mpirun(const std::string& scenario) const {
        return cluster.spawn({"mpirun", "-n", "4", program, scenario}).finish();
    }

    const MpiCluster cluster{1};
    const std::string program = built("tests/bin/api_mpi");
    const std::string all_done = "done\ndone\ndone\ndone\n";
};

TEST_F(MpiApi, RestoresEveryKindOfStateWithoutDisturbingTheProgramsMessages) {
    EXPECT_TRUE(prints(under_plain_mpirun("round_trip"), all_done));
}

TEST_F(MpiApi, CopiesASharedFolderOnlyOnceEveryRankHasWritten) {
    EXPECT_TRUE(prints(under_plain_mpirun("shared_folder"), all_done));
    cluster.json({"get", "api_mpi", "--to", "copy"});
    EXPECT_EQ(files_in(cluster / "copy/out").size(), 4);
}

TEST_F(MpiApi, GivesEveryRankTheSameError) {
    EXPECT_TRUE(prints(under_plain_mpirun("errors"), all_done));
    EXPECT_TRUE(prints(under_plain_mpirun("two_clusters"), all_done));
}

TEST_F(MpiApi, FinishesASaveInMpiFinalize) {
    EXPECT_TRUE(exits(under_plain_mpirun("finalize_waits"), 0));
    EXPECT_EQ(cluster.versions("api_mpi"), Versions{1});
}

TEST_F(MpiApi, KeepsTwoCommunicatorsOutOfOneJob) {
    EXPECT_TRUE(prints(cluster.launch(4, {program, "halves"}, {"--retries", "0"}).finish(), all_done));
    for (const char* job : {"even", "odd"}) EXPECT_EQ(cluster.newest(job)["ranks"].number(), 2);
}

TEST_F(MpiApi, StaysOutOfTheCoreLibrary) {
    const Outcome needed = cluster.spawn({"ldd", built("lib/libckpt.so"), built("bin/ckpt")}).finish();
    EXPECT_TRUE(holds(needed.out, "libzmq"));
    EXPECT_EQ(occurrences(needed.out, "libmpi"), 0);
}

}  // namespace
}  // namespace ckpt::tests
