// Kills before, during and after the commit of a `put`: what was acknowledged restores, and nothing else shows.
#include <csignal>

#include "tests/cluster/harness/local_cluster.h"
#include "tests/cluster/harness/outcomes.h"
#include "tests/cluster/harness/slow_put.h"

namespace ckpt::tests {
namespace {

// Version 1 is stored, and the writer of version 2 is under way. It needs every node, so one can hold it up.
class PutCommit : public testing::Test {
protected:
    // The first segment is durable, and the writer waits for input.
    void reach_second_segment() {
        bytes = random_bytes(more_than_a_segment);
        writer.feed(bytes);
        await("the first segment", [&] { return cluster.fragment_count() == 4; });
    }

    // The writer has sent everything, and waits for node-1 alone.
    void reach_last_fragment() {
        cluster.freeze("node-1");
        writer.feed(bytes);
        writer.end_input();
        await("the other fragment", [&] { return cluster.fragments("node-0").size() == 2; });
    }

    // The data is durable, and the writer waits for the manager alone.
    void reach_commit() {
        reach_last_fragment();
        cluster.freeze("manager");
        cluster.thaw("node-1");
        await("the last fragment", [&] { return cluster.fragment_count() == 4; });
    }

    void expect_first_version_alone() const {
        EXPECT_EQ(cluster.versions("job"), Versions{1});
        EXPECT_EQ(cluster.get("job"), "first");
    }

    void expect_second_version() const {
        EXPECT_EQ(cluster.versions("job"), (Versions{1, 2}));
        EXPECT_TRUE(cluster.get("job") == bytes);
        EXPECT_TRUE(exits(cluster.ckpt({"verify", "job"}), 0));
    }

    const LocalCluster cluster{2};
    const std::int64_t first = cluster.put("job", "first", "replica:2");
    SlowPut writer{cluster, "job", "replica:2"};
    std::string bytes = random_bytes(100'000);
};

TEST_F(PutCommit, WriterKilledMidwayLeavesNoVersionAndItsSpaceIsFreed) {
    reach_second_segment();
    expect_first_version_alone();
    writer.command.send_signal(SIGKILL);
    writer.finish();
    expect_first_version_alone();

    cluster.put("job", bytes = "second", "replica:2");
    EXPECT_TRUE(eventually(
        [&] { return cluster.fragment_count() == 4 && cluster.node("node-0")["used_bytes"].number() < 1'000'000; }));
    expect_second_version();
}

TEST_F(PutCommit, WriterInterruptedAtItsLastFragmentLeavesNothing) {
    reach_last_fragment();
    writer.command.send_signal(SIGINT);
    EXPECT_TRUE(exits(writer.finish(), 128 + SIGINT));
    cluster.thaw("node-1");
    expect_first_version_alone();
    EXPECT_TRUE(eventually([&] { return cluster.fragments("node-0").size() == 1; }));
}

TEST_F(PutCommit, WriterKilledAtTheCommitLeavesAllOrNothing) {
    reach_commit();
    writer.command.send_signal(SIGKILL);
    writer.finish();
    cluster.thaw("manager");
    const std::string restored = cluster.get("job");
    EXPECT_TRUE(restored == "first" || restored == bytes);
    EXPECT_TRUE(exits(cluster.ckpt({"verify", "job"}), 0));
}

TEST_F(PutCommit, NodeKilledWithNoSpareFailsTheSaveAndKeepsTheOlderOne) {
    reach_last_fragment();
    cluster.kill("node-1");
    EXPECT_TRUE(exits(writer.finish(), 4, {"node-1"}));
    expect_first_version_alone();
}

TEST_F(PutCommit, NodeKilledAtTheCommitLeavesWhatTheWriterWasTold) {
    reach_commit();
    kill_process(cluster.pid("node-1"));  // before or after it has confirmed its fragment
    cluster.thaw("manager");
    const Outcome outcome = writer.finish();
    cluster.up();
    if (outcome.status == 0) return expect_second_version();
    EXPECT_TRUE(exits(outcome, 4, {"node-1"}));
    expect_first_version_alone();
}

TEST_F(PutCommit, ManagerKilledMidwayOnlyDelaysTheSave) {
    reach_second_segment();
    cluster.kill("manager");
    writer.end_input();
    cluster.up();
    EXPECT_TRUE(exits(writer.finish(), 0));
    expect_second_version();
}

TEST_F(PutCommit, ManagerKilledAtTheCommitCommitsOnce) {
    reach_commit();
    cluster.kill("manager");
    cluster.up();
    EXPECT_TRUE(exits(writer.finish(), 0));
    expect_second_version();
}

TEST_F(PutCommit, EveryDaemonKilledAfterwardsLosesNothing) {
    writer.feed(bytes);
    ASSERT_TRUE(exits(writer.finish(), 0));
    for (const char* daemon : {"manager", "node-0", "node-1"}) kill_process(cluster.pid(daemon));
    cluster.up();
    expect_second_version();
}

}  // namespace
}  // namespace ckpt::tests
