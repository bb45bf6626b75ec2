// With no config at all, commands and programs share a one-machine cluster that ends with them.
#include <csignal>
#include <fstream>

#include "tests/cluster/harness/outcomes.h"
#include "tests/cluster/harness/stepper.h"

namespace ckpt::tests {
namespace {

class Embedded : public testing::Test {
protected:
    void SetUp() override {
        if (std::filesystem::exists("/etc/ckpt/client.toml")) GTEST_SKIP() << "this machine has a cluster's config";
    }

    void TearDown() override {
        EXPECT_TRUE(eventually([&] { return !has_host(); })) << "a process was left behind";
    }

    // Whether some process has this workplace's state folder on its command line.
    bool has_host() const {
        for (const base::Path& process : files_in("/proc")) {
            std::ifstream file(process / "cmdline");
            for (std::string word; std::getline(file, word, '\0');) {
                if (word == place / "state/ckpt") return true;
            }
        }
        return false;
    }

    const Workplace place;
    const Stepper stepper{place};
};

TEST_F(Embedded, KeepsFilesBetweenCommandsAndSaysOnceWhatItCannotSurvive) {
    const Outcome stored = place.ckpt({"put", "job", "-"}, "bytes");
    EXPECT_TRUE(exits(stored, 0));
    EXPECT_EQ(occurrences(stored.err, "do not survive the loss of this machine"), 1) << stored;
    EXPECT_EQ(place.get("job"), "bytes");
}

TEST_F(Embedded, FreesSpaceBeforeItEnds) {
    for (const char* bytes : {"one", "two", "three"}) place.put("job", bytes);
    EXPECT_EQ(files_in(place / "state/ckpt/node/fragments").size(), 2);
    place.json({"rm", "job"});
    EXPECT_TRUE(files_in(place / "state/ckpt/node/fragments").empty());
}

TEST_F(Embedded, ServesConcurrentCommands) {
    std::vector<std::unique_ptr<Command>> commands;
    for (int i = 0; i < 6; ++i) {
        const char* script = "echo $0 | ckpt put $0 - >&2 && ckpt get $0 --to $0 >&2 && ckpt run cat $0/stdin";
        commands.emplace_back(new Command(place.spawn({"sh", "-c", script, "job" + std::to_string(i)})));
    }
    for (int i = 0; i < 6; ++i) EXPECT_TRUE(prints(commands[i]->finish(), "job" + std::to_string(i) + "\n"));
}

TEST_F(Embedded, RestartsAParallelJobAfterAKill) {
    stepper.hold("after-2");
    Command run = stepper.run(4);
    kill_process(stepper.reach("after-2", 3));
    const Outcome outcome = run.finish();
    EXPECT_TRUE(prints(outcome, "from 0\nfrom 2\nto 3\n"));
    EXPECT_EQ(occurrences(outcome.err, "do not survive"), 1) << outcome;
}

TEST_F(Embedded, EndsTheRanksOfARunThatIsKilledAndResumesThemLater) {
    stepper.hold("after-2");
    Command run = stepper.run(2);
    const pid_t rank = stepper.reach("after-2", 1);
    EXPECT_TRUE(has_host());
    run.send_signal(SIGKILL);
    EXPECT_TRUE(eventually([&] { return !is_running(rank) && !has_host(); }));
    EXPECT_TRUE(prints(stepper.run(2).finish(), "from 2\nto 3\n"));
}

TEST_F(Embedded, ResumesALoneProgramThatWasKilled) {
    stepper.hold("after-2");
    const Command first = place.spawn({Stepper::program(), "3"});
    kill_process(stepper.reach("after-2"));
    EXPECT_TRUE(prints(place.spawn({Stepper::program(), "3"}).finish(), "from 2\nto 3\n", {"do not survive"}));
    EXPECT_EQ(place.versions("stepper"), (Versions{2, 3}));
}

TEST_F(Embedded, StaysForADetachedJobAndNoLonger) {
    stepper.hold("after-1");
    EXPECT_TRUE(prints(stepper.run(2, {"--detach"}).finish(), "job\n"));
    stepper.reach("after-1");
    stepper.release("after-1");
    EXPECT_TRUE(eventually([&] { return !has_host(); }));
    EXPECT_TRUE(prints(place.ckpt({"logs", "job"}), "from 0\nto 3\n"));
}

}  // namespace
}  // namespace ckpt::tests
