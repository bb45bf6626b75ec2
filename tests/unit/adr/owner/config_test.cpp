#include "adr/owner/config.h"

#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace ckpt::adr::owner {
namespace {

using namespace std::chrono_literals;
using base::Code;
using tests::fails_with;

enum Day { sunday, monday, tuesday, wednesday, thursday, friday, saturday };

std::tm at(Day day, int hour, int minute = 0) {
    std::tm time{};
    time.tm_wday = day;
    time.tm_hour = hour;
    time.tm_min = minute;
    return time;
}

TEST(Schedule, ANightBelongsToTheDayOnWhichItStarts) {
    const WeeklyHours nights({"Mon-Fri 19:00-07:00"});
    EXPECT_FALSE(nights.includes(at(monday, 6)));
    EXPECT_FALSE(nights.includes(at(monday, 18, 59)));
    EXPECT_TRUE(nights.includes(at(monday, 19)));
    EXPECT_TRUE(nights.includes(at(saturday, 6, 59)));
    EXPECT_FALSE(nights.includes(at(saturday, 7)));
}

TEST(Schedule, WrapsAroundTheEndOfTheWeek) {
    EXPECT_TRUE(WeeklyHours({"Sat 22:00-2:00"}).includes(at(sunday, 1)));
    EXPECT_TRUE(WeeklyHours({"Fri-Mon"}).includes(at(sunday, 23, 59)));
    EXPECT_FALSE(WeeklyHours({"Fri-Mon"}).includes(at(tuesday, 0)));
}

TEST(Schedule, TakesListsFullNamesAndTimesAlone) {
    const WeeklyHours hours({" TUESDAY, thurs  20:00 - 24:00 ", "12:00-13:00"});
    EXPECT_TRUE(hours.includes(at(thursday, 23, 59)));
    EXPECT_FALSE(hours.includes(at(wednesday, 21)));
    EXPECT_TRUE(hours.includes(at(sunday, 12, 30)));
}

TEST(Schedule, RefusesWhatItWouldHaveToGuess) {
    for (const char* period : {"", "M", "Mon-", "Mon Tue", "Mon 19:00", "19-7", "7:5-8:00", "9:00-9:00", "9:60-10:00",
                               "1:00-24:01", "24:00-1:00", "7:00pm-9:00pm", "1:00-2:00 Mon", "1:00-2:00,3:00-4:00"}) {
        EXPECT_THAT([&] { WeeklyHours({period}); }, fails_with(Code::invalid, "is not a period")) << period;
    }
}

class OwnerConfig : public testing::Test {
protected:
    Config read(const std::string& settings) {
        return read_config(base::ConfigTable::load(folder.write("node.toml", "[owner]\n" + settings)));
    }

    tests::ScratchFolder folder;
};

TEST_F(OwnerConfig, WatchesADesktopByDefault) {
    const Config config = read("");
    EXPECT_FALSE(config.dedicated);
    EXPECT_FALSE(config.hours);
    EXPECT_EQ(config.thresholds.idle_after, 15min);
    EXPECT_DOUBLE_EQ(config.thresholds.idle_load, 0.3);
    EXPECT_EQ(config.socket, "/run/ckpt-node/owner.sock");
    EXPECT_TRUE(config.socket_is_default);
}

TEST_F(OwnerConfig, StartsPathsAtTheConfigsFolder) {
    const Config config = read("socket = 'owner.sock'\ncommand = './free'");
    EXPECT_EQ(config.socket, folder / "owner.sock");
    EXPECT_FALSE(config.socket_is_default);
    EXPECT_EQ(config.command.folder, folder.path());
}

TEST_F(OwnerConfig, TakesOnePeriodOrAList) {
    EXPECT_TRUE(read("hours = 'Sat'").hours->includes(at(saturday, 9)));
    EXPECT_TRUE(read("hours = ['Sat', 'Mon']").hours->includes(at(monday, 9)));
}

TEST_F(OwnerConfig, TheIdleLoadFollowsTheBusyLoad) {
    EXPECT_DOUBLE_EQ(read("busy_load = 5").thresholds.idle_load, 3);
}

TEST_F(OwnerConfig, NamesTheLineOfABadSetting) {
    for (const char* line : {"hours = ['Caturday']", "hours = []", "hours = [7]", "idle_load = 0.9", "busy_load = nan",
                             "busy_load = '50%'", "command_every = 0", "dedicate = true"}) {
        EXPECT_THAT([&] { read(line); }, fails_with(Code::invalid, "node.toml:2: owner.")) << line;
    }
}

}  // namespace
}  // namespace ckpt::adr::owner
