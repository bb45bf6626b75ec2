// What `wrap` stores while its program runs.
#include "tests/cluster/wrap/wrapped.h"

namespace ckpt::tests {
namespace {

TEST_F(Wrap, FollowsWriteThenRenameIntoNewSubfolders) {
    Command run = start(R"(mkdir -p d/x/y; echo 1 >d/x/y/s.tmp; mv d/x/y/s.tmp d/x/y/s; hold 1
                           exec 3>d/x/y/s.tmp; echo half >&3; echo 1 >d/other; hold 2
                           rm d/other; echo 2 >&3; exec 3>&-; mv d/x/y/s.tmp d/x/y/s; hold 3)");
    await_stored("x/y/s=1");
    release("1");
    await_stored("other=1 x/y/s=1");
    release("2");
    await_stored("x/y/s=2");
}

TEST_F(Wrap, KeepsTheFinishedOneOfTwoAlternatingFiles) {
    Command run = start(R"(echo 1 >d/a; echo 2 >d/b; hold 1; echo 3 >d/a; exec 3>d/b; echo half >&3; hold 2)");
    await_stored("a=1 b=2");
    release("1");
    await_stored("a=3 b=2");
    kill_process(program());
    EXPECT_TRUE(exits(run.finish(), 137));
    cluster.remove("d");
    EXPECT_TRUE(prints(wrap("echo again", {"--resume", "echo $CKPT_RESUMED; cat \"$CKPT_NEWEST\" d/b"}), "1\n3\n2\n"));
}

TEST_F(Wrap, StoresOnlySetsThatAMarkerHasCompleted) {
    Command run = start(R"(echo 1 >d/a; echo 1 >d/b; touch d/DONE; hold 1; rm d/DONE; echo 2 >d/a; sleep 1.5)",
                        {"--marker", "DONE"});
    await_stored("DONE= a=1 b=1");
    release("1");
    EXPECT_TRUE(exits(run.finish(), 0));
    EXPECT_EQ(cluster.versions("job"), Versions{1});
}

TEST_F(Wrap, TakesAppendedFilesAsFarAsTheyAreAndLeavesOthersOut) {
    Command run = start(R"(exec 3>d/md.log 4>d/open.dat; echo so-far >&3; echo half >&4
                           echo 1 >d/notes; echo 1 >d/old.dat; echo 1 >d/state.dat; hold 1)",
                        {"--include", "*.dat", "--exclude", "old*", "--append", "*.log"});
    await_stored("md.log=so-far state.dat=1");
}

TEST_F(Wrap, NeverStoresATornCopyOfAFileThatIsRewrittenAllTheTime) {
    Command run = start(R"(n=0; while :; do n=$((n+1)); { echo $n; head -c 300000 /dev/zero; echo; echo $n; } >d/s
                           sleep 0.05; done)");
    for (std::int64_t version = 1; version <= 4; ++version) {
        await("a save", [&] { return !cluster.versions("job").empty() && cluster.versions("job").back() >= version; });
        cluster.json({"get", "job", "--to", "copy"});
        const std::string text = cluster.read("copy/s");
        const std::string number = text.substr(0, text.find('\n') + 1);
        EXPECT_TRUE(text == base::join({number, std::string(300000, '\0'), "\n", number}, ""));
    }
}

TEST_F(Wrap, DistrustsAFileThatWasClosedByTheDeathOfARank) {
    // Like mpirun, the program outlives its rank by more than the time to settle, and then fails.
    Command run = start(R"(echo 1 >d/s; hold 1; (exec >d/s; echo half; exec sleep 1000) & sleep 3.5
                           kill -9 $!; wait; sleep 1.5; exit 1)",
                        {"--settle", "1s"});
    await_stored("s=1");
    release("1");
    EXPECT_TRUE(exits(run.finish(), 1));
    EXPECT_EQ(stored(), "s=1");
}

TEST_F(Wrap, SavesOnceTheNodesAreBack) {
    Command run = start("hold 1; echo 1 >d/s; hold 2");
    await_output(run, "at 1");
    cluster.kill("node-0");
    release("1");
    await_output(run, "a checkpoint was not saved");
    cluster.up();
    await_stored("s=1");
}

TEST_F(Wrap, TriesItsLastSaveAgain) {
    Command run = start("hold 1; echo 1 >d/s", {"--settle", "1h"});
    await_output(run, "at 1");
    cluster.kill("node-0");
    release("1");
    await_output(run, "a checkpoint was not saved");
    cluster.up();
    EXPECT_TRUE(exits(run.finish(), 0));
    EXPECT_EQ(stored(), "s=1");
}

TEST_F(Wrap, LeavesItsOwnOutputAndTheEmbeddedClusterOut) {
    const Workplace place;
    const char* script = "ckpt wrap --job job --dir . -- sh -c 'echo 1 >s' >out 2>&1 && ckpt get job --to copy";
    ASSERT_TRUE(exits(place.spawn({"sh", "-c", script}).finish(), 0));
    EXPECT_TRUE(place.has("copy/s"));
    EXPECT_FALSE(place.has("copy/out") || place.has("copy/state/ckpt"));
}

}  // namespace
}  // namespace ckpt::tests
