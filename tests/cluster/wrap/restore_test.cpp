// What `wrap` does to a folder before its program starts.
#include <csignal>

#include "tests/cluster/wrap/wrapped.h"

namespace ckpt::tests {
namespace {

TEST_F(Wrap, RestoresModesTimesLinksAndAProgramThatLivesInTheFolder) {
    const std::string list = "find d -mindepth 1 -name .ckpt-wrap -prune -o -printf '%p %M %T@ %l\\n' | sort";
    const Outcome before = wrap(R"(mkdir -m 750 d/sub d/empty; printf '#!/bin/sh\necho ran\n' >d/tool; chmod 700 d/tool
        echo 1 >'d/sub/a b'; chmod 440 'd/sub/a b'; touch -d '2001-02-03 04:05:06.789' 'd/sub/a b'
        ln -s sub d/latest; ln -s /nowhere d/dangling; )" +
                                list);
    ASSERT_EQ(occurrences(before.out, "\n"), 6) << before;
    cluster.remove("d");
    EXPECT_TRUE(prints(wrap(list), before.out, {"restored version"}));
    cluster.remove("d");
    EXPECT_TRUE(prints(cluster.ckpt({"wrap", "--job", "job", "--dir", "d", "d/tool"}), "ran\n"));
}

TEST_F(Wrap, SetsAsideWhatAKilledRunLeftAndNothingElse) {
    cluster.write("d/ignored", "mine");
    Command run =
        start("echo 1 >d/s1; hold 1; exec 3>d/s1 4>d/s2; echo half >&3; echo half >&4; hold 2", {"--include", "s*"});
    await_stored("s1=1");
    release("1");
    await_output(run, "at 2");
    kill_process(program());
    run.finish();
    cluster.write("d/s-added-by-hand", "mine");
    EXPECT_TRUE(prints(wrap("ls d; cat d/s1", {"--include", "s*"}), "ignored\ns-added-by-hand\ns1\n1\n",
                       {"moved 's1' and 1 other"}));
    EXPECT_EQ(cluster.read("d/.ckpt-wrap/crashed-1/s1") + cluster.read("d/.ckpt-wrap/crashed-1/s2"), "half\nhalf\n");
}

TEST_F(Wrap, NeverLosesWhatTheUserHasEdited) {
    cluster.write("d/in", "first");
    ASSERT_TRUE(exits(wrap("echo 1 >d/s"), 0));
    cluster.write("d/in", "second");
    EXPECT_TRUE(prints(wrap("cat d/in", {"--exclude", "in"}), "second"));
    EXPECT_TRUE(prints(wrap("cat d/in"), "first", {"moved 'in'"}));
    for (int crash = 0; crash < 5; ++crash) wrap("exec >d/s; echo half; exit 1");
    EXPECT_EQ(cluster.read("d/.ckpt-wrap/aside-1/in"), "second");
    EXPECT_TRUE(cluster.has("d/.ckpt-wrap/crashed-4") && !cluster.has("d/.ckpt-wrap/crashed-1"));
}

TEST_F(Wrap, LeavesTheOnlyCopyOfARestartFileInPlace) {
    cluster.write("d/s", "5000");
    wrap("exec 3>d/t; echo 5001 >&3; mv d/t d/s; exit 1", {"--include", "s"});
    EXPECT_TRUE(prints(wrap("cat d/s", {"--include", "s"}), "5001\n", {"no other copy"}));
}

TEST_F(Wrap, StartsAfreshWithoutTheHalfWrittenFirstFile) {
    cluster.write("d/input", "mine");
    Command run = start("exec 3>d/s; echo half >&3; hold 1");
    await_output(run, "at 1");
    run.send_signal(SIGKILL);
    await("the program to die", [&] { return !is_running(program()); });
    EXPECT_TRUE(prints(wrap("echo $CKPT_RESUMED; ls d", {"--resume", "false"}), "0\ninput\n"));
}

TEST_F(Wrap, RunsNothingWhileTheCheckpointIsOutOfReach) {
    ASSERT_TRUE(exits(wrap("echo 1 >d/s"), 0));
    cluster.kill("node-0");
    EXPECT_TRUE(exits(wrap("touch ran"), 4, {"out of reach"}));
    EXPECT_FALSE(cluster.has("ran"));
    EXPECT_EQ(files_in(cluster / "d"), std::vector<base::Path>{cluster / "d/s"});
}

TEST_F(Wrap, RefusesAJobThatHoldsMemory) {
    const Words counter = {"run", "--job", "job", "--every", "0", built("examples/counter"), "1"};
    ASSERT_TRUE(exits(cluster.ckpt(counter), 0));
    EXPECT_TRUE(exits(wrap("true"), 2, {"holds a program's memory"}));
}

}  // namespace
}  // namespace ckpt::tests
