#include "tests/unit/adr/owner/mock_logind.h"
#include "tests/unit/adr/owner/monitor_fixture.h"

namespace ckpt::adr::owner {
namespace {

using namespace std::chrono_literals;

class OwnerLogind : public MonitorFixture {
protected:
    OwnerLogind() {
        config.sources.bus = logind.address();
        config.thresholds.idle_after = 1ms;
    }

    MockLogind logind{loop};
};

TEST_F(OwnerLogind, ADesktopIsInUseOnlyWhileAUserIsInFrontOfIt) {
    start();
    for (const MockLogind::Session& unused : std::initializer_list<MockLogind::Session>{
             {.idle = true}, {.locked = true}, {.active = false}, {.kind = "greeter"}, {.type = "tty"}}) {
        ASSERT_TRUE(becomes("desktop in use"));
        logind.set_session(unused);
        ASSERT_TRUE(becomes(""));
        logind.set_session({});
    }
}

TEST_F(OwnerLogind, ADesktopThatWentIdleJustBeforeTheStartStillCounts) {
    config.thresholds.idle_after = 15min;
    logind.set_session(
        {.idle = true, .idle_since_us = static_cast<std::uint64_t>(base::now().time_since_epoch() / 1us)});
    start();
    EXPECT_TRUE(becomes("desktop in use"));
}

TEST_F(OwnerLogind, EverySleepWaitsUntilTheNodeLetsIt) {
    config.watch_desktop = false;
    start();
    for (int night = 0; night < 2; ++night) {
        ASSERT_TRUE(eventually([&] { return logind.is_delayed(); }));
        monitor->let_sleep();  // too early to mean anything
        logind.announce_sleep(true);
        ASSERT_TRUE(becomes("going to sleep"));
        EXPECT_TRUE(monitor->verdict().going_to_sleep);
        EXPECT_TRUE(logind.is_delayed());
        monitor->let_sleep();
        ASSERT_TRUE(eventually([&] { return !logind.is_delayed(); }));
        logind.announce_sleep(false);
        ASSERT_TRUE(becomes(""));
    }
}

TEST_F(OwnerLogind, ABusThatDiesLeavesNoVerdictBehind) {
    start();
    ASSERT_TRUE(becomes("desktop in use"));
    logind.announce_sleep(true);
    ASSERT_TRUE(becomes("going to sleep"));
    logind.stop_bus();
    EXPECT_TRUE(becomes(""));
}

}  // namespace
}  // namespace ckpt::adr::owner
