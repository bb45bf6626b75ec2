#include "tests/unit/adr/owner/monitor_fixture.h"

namespace ckpt::adr::owner {
namespace {

using namespace std::chrono_literals;

class OwnerCommand : public MonitorFixture {
protected:
    void start_with(const std::string& line, base::Duration timeout = 20s) {
        config.dedicated = true;
        config.command = {line, folder.path(), 5ms, timeout};
        start();
    }
};

TEST_F(OwnerCommand, LendsNothingUntilItHasAnswered) {
    start_with("echo all clear");
    EXPECT_TRUE(monitor->verdict().busy);
    EXPECT_TRUE(becomes(""));
}

TEST_F(OwnerCommand, GivesItsFirstLineAsTheReasonUntilItRelents) {
    start_with("test -e free || { printf 'exam\\033 today\\r\\nroom 4\\n'; exit 1; }");
    EXPECT_TRUE(becomes("exam\\x1b today"));
    folder.write("free", "");
    EXPECT_TRUE(becomes(""));
    EXPECT_EQ(changes, 2);
}

TEST_F(OwnerCommand, IsDescribedWhenItPrintsNothing) {
    start_with("exit 3");
    EXPECT_TRUE(becomes("the owner command exited with status 3"));
}

TEST_F(OwnerCommand, MayPrintMoreThanAPipeHolds) {
    start_with("head -c 300000 /dev/zero | tr '\\0' x; exit 1");
    EXPECT_TRUE(becomes(std::string(80, 'x')));
}

TEST_F(OwnerCommand, IsKilledWhenItHangsAndThenTriedAgain) {
    start_with("test -e free || tail -f /dev/null", 200ms);
    EXPECT_TRUE(becomes("the owner command timed out"));
    folder.write("free", "");
    EXPECT_TRUE(becomes(""));
}

TEST_F(OwnerCommand, ChangesTheVerdictOnlyByItsAnswerWhenTheConfigChanges) {
    start_with("");
    for (const char* line : {"touch first", "touch second"}) {
        config.command.line = line;
        monitor->reconfigure(config);
    }
    EXPECT_TRUE(eventually([&] { return std::filesystem::exists(folder / "second"); }));
    EXPECT_EQ(changes, 0);
    config.command.line = "echo exam; exit 1";
    monitor->reconfigure(config);
    EXPECT_TRUE(becomes("exam"));
    config.command.line = "";
    monitor->reconfigure(config);
    EXPECT_FALSE(monitor->verdict().busy);
}

TEST_F(OwnerCommand, ThatCannotStartKeepsTheMachineBusy) {
    config.command = {"true", folder / "missing"};
    start();
    EXPECT_TRUE(becomes("the owner command cannot start"));
}

}  // namespace
}  // namespace ckpt::adr::owner
