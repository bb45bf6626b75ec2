// One job with checkpoints in memory, on its cluster's disks, and in another cluster.
#include "tests/cluster/federation/member_cluster.h"
#include "tests/cluster/memory/solver_runs.h"

namespace ckpt::tests {
namespace {

TEST(AllLevels, EachRestartTakesTheNewestFromTheCheapest) {
    const MemberCluster home("home"), other("other");
    home.peer_with(other);
    const Stepper points(home);
    points.hold("before-4");
    Command run = home.start(
        {"run", "--job", "job", "-n", "2", "--memory", "xor", "--remote-every", "2", Stepper::program(), "4"});
    const auto lose_ranks = [&](bool with_memory) {
        const std::vector<pid_t> ranks = {points.reach("before-4", 0), points.reach("before-4", 1)};
        for (const pid_t rank : ranks) {
            for (const base::Path& file : memory_of(rank)) {
                if (with_memory) std::filesystem::remove(file);
            }
        }
        return ranks[0];
    };
    home.await_remote(2, 0);
    await_output(run, "from 0\n");

    kill_process(lose_ranks(false));
    await_output(run, "from 3\n");
    await_output(run, "is in memory");
    kill_process(lose_ranks(true));
    await_output(run, "from 3\n", 2);
    lose_ranks(true);
    home.kill_and_wipe("node-0");
    points.release("before-4");
    home.up();

    const Outcome outcome = run.finish();
    EXPECT_TRUE(prints(outcome, "from 0\nfrom 3\nfrom 3\nfrom 2\nto 4\n"));
    EXPECT_EQ(occurrences(outcome.err, "is in memory"), 1);
}

TEST(AllLevels, ARecalledCheckpointBeatsWhatAnOldRunLeftInMemory) {
    const MemberCluster home("home"), other("other");
    home.peer_with(other);
    const Words program = {built("bin/bsprun"), "-n", "3", built("tests/bin/api_memory")};
    const auto run = [&](const MemberCluster& cluster, const std::string& scenario, const char* remote_every) {
        Words words = {"env", std::string("CKPT_REMOTE_EVERY=") + remote_every};
        words.insert(words.end(), program.begin(), program.end());
        words.push_back(scenario);
        return cluster.spawn(words).finish();
    };
    EXPECT_TRUE(exits(run(other, "save_and_die", "never"), 137));
    EXPECT_TRUE(exits(run(home, "save_and_die", "1"), 137));
    EXPECT_TRUE(prints(run(home, "resume", "never"), "step 3\ndone\n"));
    other.await_held({1});
    other.json({"recall", "api_memory", "--from", "home"});
    EXPECT_TRUE(prints(run(other, "resume", "never"), "step 1\ndone\n"));
}

}  // namespace
}  // namespace ckpt::tests
