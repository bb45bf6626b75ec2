#include <unistd.h>
#include <csignal>

#include "daemons/process/daemon.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace ckpt::daemons {
namespace {

using base::Code;
using tests::fails_with;

class DaemonProcess : public testing::Test {
protected:
    tests::ScratchFolder folder;
    std::optional<Daemon> daemon{std::in_place, folder / "data", DaemonConfig{.pid_file = folder / "pid"}};
};

TEST_F(DaemonProcess, IsFoundByItsPidFileOnlyWhileItLives) {
    EXPECT_EQ(running_daemon(folder / "pid"), ::getpid());
    daemon.reset();
    EXPECT_EQ(running_daemon(folder / "pid"), std::nullopt);
}

TEST_F(DaemonProcess, SharesItsDataFolderWithNoOther) {
    EXPECT_THAT([&] { const Daemon second(folder / "data", {}); }, fails_with(Code::conflict, "another daemon"));
}

TEST_F(DaemonProcess, GoesOnAfterAFailedReloadAndStopsAtTheSecondSigterm) {
    std::vector<std::string> steps;
    daemon->on_reload("reloaded", [&] {
        steps.emplace_back("reload");
        std::raise(SIGTERM);
        base::fail(Code::invalid, "a bad config");
    });
    daemon->on_terminate([&] {
        steps.emplace_back("leave");
        std::raise(SIGTERM);
    });
    std::raise(SIGHUP);
    daemon->run();
    EXPECT_THAT(steps, testing::ElementsAre("reload", "leave"));
}

TEST(DaemonSection, IsCheckedWithoutAskingWhetherItsUserCanBeBecome) {
    const tests::ScratchFolder folder;
    const auto check = [&](const std::string& line) {
        return [file = base::ConfigTable::load(folder.write("node.toml", "[daemon]\n" + line))] {
            check_daemon_section(file);
        };
    };
    EXPECT_NO_THROW(check("user = \"54321\"")());
    EXPECT_THAT(check("user = \"no such person\""), fails_with(Code::invalid, "has no user"));
    EXPECT_THAT(check("pidfile = \"pid\""), fails_with(Code::invalid, "pid_file"));
}

}  // namespace
}  // namespace ckpt::daemons
