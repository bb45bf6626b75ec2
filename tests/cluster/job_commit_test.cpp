// Kills before, during and after the commit of a parallel checkpoint.
#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/cluster/harness/stepper.h"

namespace ckpt::tests {
namespace {

// Two ranks have committed version 1 and are about to save version 2. It needs every node, so the one that runs no
// rank can hold it up.
class JobCommit : public testing::Test {
protected:
    JobCommit() {
        rank = stepper.reach("before-2", 1);
        stepper.reach("before-2", 0);
        await_output(run, "from 0");
        const Words busy = cluster.job("job")["nodes"].texts();
        for (const char* node : {"node-0", "node-1", "node-2"}) {
            if (node != busy[0] && node != busy[1]) storage_node = node;
        }
    }

    Command start_held() const {
        stepper.hold("before-2");
        stepper.hold("after-2");
        return stepper.run(2, {"--scheme", "replica:3"});
    }

    void reach_middle_of_save() const {
        const std::string other = stepper.node_of(0);
        const std::size_t before = cluster.fragments(other).size();
        cluster.freeze(storage_node);
        stepper.release("before-2");
        await("both ranks' fragments", [&] { return cluster.fragments(other).size() == before + 2; });
        EXPECT_EQ(cluster.versions("job"), Versions{1});
    }

    void reach_end_of_save() const {
        stepper.release("before-2");
        stepper.reach("after-2", 1);
    }

    Outcome finish() {
        stepper.release("before-2");
        stepper.release("after-2");
        return run.finish();
    }

    const LocalCluster cluster{3};
    const Stepper stepper{cluster};
    Command run = start_held();
    pid_t rank = 0;
    std::string storage_node;
};

TEST_F(JobCommit, RankKilledBeforeItResumesFromTheOlderCheckpoint) {
    kill_process(rank);
    EXPECT_TRUE(prints(finish(), "from 0\nfrom 1\nto 3\n", {"rank 1", "SIGKILL"}));
}

TEST_F(JobCommit, RankKilledDuringItLeavesNoHalfCheckpoint) {
    reach_middle_of_save();
    kill_process(rank);
    cluster.thaw(storage_node);
    EXPECT_TRUE(prints(finish(), "from 0\nfrom 1\nto 3\n"));
    EXPECT_EQ(cluster.newest("job")["version"].number(), 3);
    EXPECT_TRUE(exits(cluster.ckpt({"verify", "job"}), 0));
}

TEST_F(JobCommit, RankKilledAfterItResumesFromThatCheckpoint) {
    reach_end_of_save();
    kill_process(rank);
    EXPECT_TRUE(prints(finish(), "from 0\nfrom 2\nto 3\n"));
}

TEST_F(JobCommit, StorageNodeKilledDuringItFailsTheSaveAndKeepsTheOlderOne) {
    stepper.hold("during-2");  // or rank 1 could fail, and have rank 0 killed, before that one has warned
    reach_middle_of_save();
    stepper.hold("restore");
    cluster.kill(storage_node);
    await_output(run, "not saved");
    stepper.release("during-2");
    await_output(run, "restarting");
    EXPECT_EQ(cluster.versions("job"), Versions{1});
    cluster.up();
    stepper.release("restore");
    EXPECT_TRUE(prints(finish(), "from 0\nfrom 1\nto 3\n", {storage_node + " did not take its fragment"}));
}

TEST_F(JobCommit, ManagerKilledBeforeItDoesNotDisturbTheRanks) {
    cluster.kill("manager");
    stepper.release("before-2");
    stepper.reach("during-2");
    cluster.up();
    EXPECT_TRUE(prints(finish(), "from 0\nto 3\n"));
}

TEST_F(JobCommit, ManagerKilledDuringItDoesNotDisturbTheRanks) {
    reach_middle_of_save();
    cluster.kill("manager");
    cluster.thaw(storage_node);
    cluster.up();
    EXPECT_TRUE(prints(finish(), "from 0\nto 3\n"));
    EXPECT_EQ(cluster.newest("job")["version"].number(), 3);
}

TEST_F(JobCommit, EveryDaemonKilledAfterItResumesFromThatCheckpoint) {
    reach_end_of_save();
    stepper.hold("restore");  // the job can restart on two nodes, but its next save needs all three
    for (const char* daemon : {"manager", "node-0", "node-1", "node-2"}) kill_process(cluster.pid(daemon));
    cluster.up();
    stepper.release("restore");
    EXPECT_TRUE(prints(finish(), "from 0\nfrom 2\nto 3\n"));
}

}  // namespace
}  // namespace ckpt::tests
