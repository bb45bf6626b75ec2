#include <fcntl.h>
#include <sys/stat.h>

#include <array>

#include "adr/owner/battery.h"
#include "adr/owner/outside_load.h"
#include "tests/unit/adr/owner/monitor_fixture.h"

namespace ckpt::adr::owner {
namespace {

using namespace std::chrono_literals;

// A tick is 10 ms, so 100 in a sample are one core.
class OwnerLoad : public testing::Test {
protected:
    static constexpr pid_t node = 50;

    OwnerLoad() {
        process(1, 0, 0);
        process(node, 1, 0);
    }

    void process(pid_t pid, pid_t parent, int own, int reaped = 0, int started = 7) {
        proc.write(fmt::format("{}/stat", pid),
                   fmt::format("{} (a) R 1 (b) S {} 0 0 0 -1 0 0 0 0 0 {} 0 {} 0 20 0 1 0 {} 0", pid, parent, own,
                               reaped, started));
    }
    void end(pid_t pid) { std::filesystem::remove_all(proc / std::to_string(pid)); }

    std::optional<double> sample(int user, int niced = 0) {
        proc.write("stat", fmt::format("cpu  {} {} 0 9999 0 0 0 0 0 0\n", user, niced));
        return load.sample(now += 1s);
    }

    tests::ScratchFolder proc;
    OutsideLoad load{proc.path(), node};
    base::Time now{};
};

TEST_F(OwnerLoad, LeavesOutTheNodeAndAllItsDescendants) {
    EXPECT_EQ(sample(0), std::nullopt);
    process(node, 1, 10);
    process(60, node, 100);
    process(20, 60, 100);
    process(70, 1, 50);
    EXPECT_EQ(sample(260), 0.5);
}

TEST_F(OwnerLoad, NicedRanksDoNotHideTheOwnersWork) {
    sample(0);
    process(60, node, 400);
    EXPECT_EQ(sample(100, 400), 1);
}

TEST_F(OwnerLoad, ARankThatEndsIsCountedOnce) {
    process(60, node, 1000);
    sample(1000);
    end(60);
    process(node, 1, 0, 1080);
    EXPECT_EQ(sample(1105), 0.25);
}

TEST_F(OwnerLoad, AnOrphanStaysOursAndItsEndSpoilsOnlyOneSample) {
    process(60, node, 0);
    process(61, 60, 0);
    sample(0);
    end(60);
    process(61, 1, 100);
    EXPECT_EQ(sample(100), 0);
    end(61);
    EXPECT_EQ(sample(190), std::nullopt);
    EXPECT_EQ(sample(190), 0);
}

TEST_F(OwnerLoad, AStrangerWithAnEndedRanksIdIsAStranger) {
    process(60, node, 100);
    sample(100);
    process(node, 1, 0, 100);
    process(60, 1, 100, 0, 8);
    EXPECT_EQ(sample(200), 1);
}

class OwnerSensors : public MonitorFixture {
protected:
    void supply(const std::string& name, const std::string& attribute, const std::string& value) {
        folder.write("sys/class/power_supply/" + name + "/" + attribute, value + "\n");
    }

    void read_terminal(const std::string& name, std::chrono::seconds ago) {
        const timespec time{base::unix_ms() / 1000 - ago.count(), 0};
        const std::array times = {time, time};
        ASSERT_EQ(::utimensat(AT_FDCWD, folder.write("dev/" + name, "").c_str(), times.data(), 0), 0);
    }
};

TEST_F(OwnerSensors, NoticeTyping) {
    read_terminal("tty1", 1h);
    read_terminal("pts/0", 1h);
    read_terminal("pts/ptmx", 0s);
    read_terminal("ttyS0", 0s);
    read_terminal("tty", 0s);
    start();
    EXPECT_FALSE(monitor->verdict().busy);
    read_terminal("pts/0", 0s);
    EXPECT_TRUE(becomes("terminal in use"));
    EXPECT_EQ(changes, 1);
}

TEST_F(OwnerSensors, CountInputFromBeforeTheStartWithoutCallingBack) {
    read_terminal("tty2", 5min);
    start();
    EXPECT_EQ(monitor->verdict().reason, "terminal in use");
    EXPECT_EQ(changes, 0);
}

TEST_F(OwnerSensors, IgnoreTheTerminalsOfRanks) {
    read_terminal("pts/0", 0s);
    config.rank_users = {::geteuid(), ::geteuid()};
    start();
    EXPECT_FALSE(monitor->verdict().busy);
}

TEST_F(OwnerSensors, FollowThePowerCord) {
    supply("BAT0", "type", "Battery");
    supply("BAT0", "status", "Discharging");
    supply("AC", "type", "Mains");
    supply("AC", "online", "0");
    start();
    EXPECT_TRUE(becomes("on battery"));
    supply("AC", "online", "1");
    EXPECT_TRUE(becomes(""));
}

TEST_F(OwnerSensors, IgnoreTheBatteryOfAMouse) {
    supply("hidpp_battery_0", "type", "Battery");
    supply("hidpp_battery_0", "scope", "Device");
    supply("hidpp_battery_0", "status", "Discharging");
    EXPECT_FALSE(is_on_battery(folder / "sys"));
}

TEST_F(OwnerSensors, OnADedicatedMachineAreOffButForTheHours) {
    read_terminal("tty1", 0s);
    config.dedicated = true;
    start();
    EXPECT_FALSE(monitor->verdict().busy);

    const std::time_t later = std::time(nullptr) + std::time_t{3} * 24 * 3600;
    config.hours = WeeklyHours({std::string(std::ctime(&later), 3)});
    start();
    EXPECT_EQ(monitor->verdict().reason, "outside its hours");
}

TEST_F(OwnerSensors, FollowANewConfig) {
    read_terminal("tty2", 5min);
    start();
    const auto reason_now = [&] {
        monitor->reconfigure(config);
        return monitor->verdict().reason;
    };
    config.thresholds.idle_after = 1min;
    EXPECT_EQ(reason_now(), "");
    config.thresholds.idle_after = 10min;
    EXPECT_EQ(reason_now(), "terminal in use");
    config.dedicated = true;
    EXPECT_EQ(reason_now(), "");
    const std::time_t later = std::time(nullptr) + std::time_t{3} * 24 * 3600;
    config.hours = WeeklyHours({std::string(std::ctime(&later), 3)});
    EXPECT_EQ(reason_now(), "outside its hours");
    config.hours.reset();
    config.dedicated = false;
    EXPECT_EQ(reason_now(), "terminal in use");
}

TEST_F(OwnerSensors, DoWithoutABus) {
    config.sources.bus = "unix:path=" + (folder / "no-bus").native();
    start();
    loop.poll();
    monitor->let_sleep();
    EXPECT_FALSE(monitor->verdict().busy);
}

}  // namespace
}  // namespace ckpt::adr::owner
