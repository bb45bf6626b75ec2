// What `wrap` makes of signals, and of the ways in which a program ends.
#include <fmt/core.h>

#include <csignal>

#include "tests/cluster/wrap/wrapped.h"

namespace ckpt::tests {
namespace {

TEST_F(Wrap, PassesStreamsDescriptorsAndTheStatusThrough) {
    const char* script = "ckpt wrap --job job --dir d sh -c 'cat; echo kept >&7; echo oh >&2; exit 9' 7>seven";
    const Outcome outcome = cluster.spawn({"sh", "-c", script}, "[a,b]\n").finish();
    EXPECT_TRUE(exits(outcome, 9, {"oh\n", "nothing was stored"}));
    EXPECT_EQ(outcome.out + cluster.read("seven"), "[a,b]\nkept\n");
}

TEST_F(Wrap, StoresTheLastFilesButNoneThatAStragglerHasOpen) {
    EXPECT_TRUE(exits(wrap("echo 1 >d/s; exec 3>d/t; echo half >&3; sleep 1000 & echo $! >pid"), 0));
    EXPECT_EQ(stored(), "s=1");
    EXPECT_TRUE(eventually([&] { return !is_running(program()); }));
}

TEST_F(Wrap, StoresNothingThatAFailingProgramWasWriting) {
    ASSERT_TRUE(exits(wrap("echo 1 >d/s"), 0));
    for (const char* end : {"exit 1", "kill -9 $$", "kill -TERM $$", "exit 143"}) {
        wrap(std::string("exec 3>d/s; echo half >&3; ") + end);
        EXPECT_EQ(stored(), "s=1") << end;
    }
}

TEST_F(Wrap, PassesASignalOnAndStoresWhatTheProgramThenWrites) {
    struct Case {
        int sent;
        const char* caught;
        int status;
        Words options;
    };
    const std::vector<Case> cases = {{SIGTERM, "TERM", 0, {}},
                                     {SIGTERM, "TERM", 143, {}},
                                     {SIGUSR1, "USR1", 85, {}},
                                     {SIGINT, "INT", 1, {"--stop-exit-code", "1"}},
                                     {SIGTERM, "USR2", 140, {"--signal", "USR2"}}};
    for (const Case& one : cases) {
        Command run =
            start(fmt::format("trap 'echo {0} >d/s; exit {0}' {1}; hold 1", one.status, one.caught), one.options);
        await_output(run, "at 1");
        run.send_signal(one.sent);
        EXPECT_TRUE(exits(run.finish(), one.status));
        EXPECT_EQ(stored(), fmt::format("s={}", one.status));
    }
}

TEST_F(Wrap, GetsASignalPastTheShellAroundAProgram) {
    cluster.write("sim", "trap 'sleep 0.3; echo $1 >d/s; exit 0' TERM USR1; echo ready; while :; do sleep 0.02; done");
    ASSERT_TRUE(exits(wrap("echo 0 >d/s"), 0));
    for (const auto& [resume, signal, out] : {std::tuple("sh sim 1", SIGTERM, "1"),
                                              {"sh sim 2 | cat; echo went on", SIGTERM, "2"},
                                              {"sh sim 3; echo went on", SIGUSR1, "3"}}) {
        Command run = start("false", {"--resume", resume});
        await_output(run, "ready");
        run.send_signal(signal);
        EXPECT_TRUE(prints(run.finish(), signal == SIGTERM ? "ready\n" : "ready\nwent on\n"));
        EXPECT_EQ(stored(), std::string("s=") + out);
    }
}

TEST_F(Wrap, ReadsItsInputAgainAfterStatus85) {
    const Words words = command("cat; [ -e d/s ] && exit; echo 1 >d/s; exit 85");
    EXPECT_TRUE(prints(cluster.ckpt(words, "in\n"), "in\nin\n"));
}

TEST_F(Wrap, StoresWhatAProgramHadFinishedBeforeASignalKilledIt) {
    Command run = start("echo 1 >d/s; hold 1", {"--every", "never"});
    await_output(run, "at 1");
    run.send_signal(SIGTERM);
    EXPECT_TRUE(exits(run.finish(), 143));
    EXPECT_EQ(stored(), "s=1");
}

TEST_F(Wrap, DistrustsAFileThatASignalFoundOpen) {
    ASSERT_TRUE(exits(wrap("echo 1 >d/s"), 0));
    Command run = start("trap 'exit 143' TERM; exec 3>d/s; echo half >&3; hold 1");
    await_output(run, "at 1");
    run.send_signal(SIGTERM);
    EXPECT_TRUE(exits(run.finish(), 143));
    EXPECT_EQ(stored(), "s=1");
}

TEST_F(Wrap, StoresAndStartsAgainOnStatus85) {
    const char* resume = "n=$(($(cat d/s) + 1)); echo $n >d/s; echo $n; [ $n = 5 ] || exit 85";
    EXPECT_TRUE(prints(wrap("echo 1 >d/s; exit 85", {"--resume", resume}), "2\n3\n4\n5\n"));
    EXPECT_EQ(cluster.versions("job"), (Versions{4, 5}));
    EXPECT_TRUE(exits(wrap("exit 85"), 85, {"3 times in a row"}));
    EXPECT_EQ(wrap("echo once; exit 85", {"--checkpoint-exit-code", "0"}).out, "once\n");
}

TEST_F(Wrap, TakesItsProgramWithItAndRefusesASecondRunUntilThen) {
    Command run = start("hold 1");
    await_output(run, "at 1");
    EXPECT_TRUE(exits(wrap("true"), 1, {"another process is writing job 'job'"}));
    run.send_signal(SIGKILL);
    EXPECT_TRUE(eventually([&] { return !is_running(program()); }));
    EXPECT_TRUE(exits(wrap("true"), 0));
}

TEST_F(Wrap, NamesWhatIsWrongWithItsCommandLine) {
    EXPECT_TRUE(exits(cluster.ckpt({"wrap", "--dir", "d", "true"}), 2, {"--job"}));
    EXPECT_TRUE(exits(cluster.ckpt({"wrap", "--job", "job", "true"}), 2, {"--dir"}));
    EXPECT_TRUE(exits(cluster.ckpt({"wrap", "--job", "job", "--dir", "d"}), 2, {"name the program"}));
    EXPECT_TRUE(exits(cluster.ckpt({"wrap", "--job", "job", "--dir", "d", "./none"}), 2, {"no such file"}));
    EXPECT_TRUE(exits(cluster.ckpt({"wrap", "--job", "job", "--dir", "/dev/null", "true"}), 2, {"cannot write in"}));
    EXPECT_TRUE(exits(wrap("true", {"--marker", "/tmp/DONE"}), 2, {"--marker", "inside --dir"}));
    EXPECT_TRUE(exits(wrap("true", {"--resume", " "}), 2, {"--resume"}));
}

class WrapUnderRun : public Wrap {
protected:
    WrapUnderRun() : Wrap(4) {}

    // In a private folder, which every restart loses.
    Command run(const std::string& script) const {
        Words options = {"run", "--job", "job", "--retries", "0", "--output", "d/s", "--", "ckpt"};
        const Words wrapped = command("[ ! -e d/s ] || { cat d/s; exit; }\n" + script);
        options.insert(options.end(), wrapped.begin(), wrapped.end());
        return cluster.start(options);
    }
    std::string node() const { return cluster.job("job")["nodes"].at(0).text(); }
};

TEST_F(WrapUnderRun, ResumesOnAnotherNodeAndStartsAfreshOnceFinished) {
    Command first = run("echo 1 >d/s; hold 1");
    await_stored("s=1");
    await_output(first, "at 1");
    cluster.kill_and_wipe(node());
    EXPECT_TRUE(prints(first.finish(), "at 1\n1\n", {"from checkpoint 1"}));
    EXPECT_TRUE(prints(run("echo afresh; echo 2 >d/s").finish(), "afresh\n"));
}

TEST_F(WrapUnderRun, SavesAndMovesWhenTheOwnerReturns) {
    Command job = run("trap 'echo last >d/s; exit 0' TERM; hold 1");
    await_output(job, "at 1");
    cluster.json({"pause", "--config", cluster.folder(node()) / "config.toml"});
    EXPECT_TRUE(prints(job.finish(), "at 1\nlast\n", {"is wanted back"}));
}

TEST_F(WrapUnderRun, IsStoppedRatherThanFinishedByTheSignal) {
    Words words = {"run", "--job", "job", "--signal", "USR1", "--", "ckpt"};
    const Words wrapped = command("trap 'echo last >d/s; exit 0' USR1; hold 1");
    words.insert(words.end(), wrapped.begin(), wrapped.end());
    Command job = cluster.start(words);
    await_output(job, "at 1");
    job.send_signal(SIGUSR1);
    EXPECT_TRUE(exits(job.finish(), 0, {"resume it with"}));
    EXPECT_EQ(stored(), "s=last");
}

TEST_F(WrapUnderRun, IsNotCalledSavedWhenItsLastSaveFails) {
    Words words = {"run", "--job", "job", "--signal", "USR1", "--scheme", "replica:4", "--", "ckpt"};
    const Words wrapped = command("trap 'echo last >d/s; exit 0' USR1; echo early >d/s; hold 1");
    words.insert(words.end(), wrapped.begin(), wrapped.end());
    Command job = cluster.start(words);
    await_stored("s=early");
    await_output(job, "at 1");
    cluster.kill(node() == "node-0" ? "node-1" : "node-0");
    job.send_signal(SIGUSR1);
    EXPECT_TRUE(exits(job.finish(), 4, {"without its last state being saved", "resume it with"}));
    EXPECT_EQ(cluster.job("job")["state"].text(), "stopped");
    EXPECT_EQ(occurrences(cluster.ckpt({"jobs"}).out, "saved"), 0);
    EXPECT_EQ(stored(), "s=early");
}

TEST_F(WrapUnderRun, RefusesSeveralRanks) {
    const Outcome outcome =
        cluster.ckpt({"run", "-n", "2", "--retries", "0", "--", "ckpt", "wrap", "--dir", "d", "true"});
    EXPECT_TRUE(exits(outcome, 2, {"put the launcher inside"}));
}

}  // namespace
}  // namespace ckpt::tests
