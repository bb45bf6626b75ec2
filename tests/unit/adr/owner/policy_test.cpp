#include "adr/owner/policy.h"

#include <gtest/gtest.h>

namespace ckpt::adr::owner {
namespace {

using namespace std::chrono_literals;

class OwnerPolicy : public testing::Test {
protected:
    // Samples the same readings every ten seconds, and returns the last reason.
    std::string hold(const Readings& readings, base::Duration length = 10s) {
        Verdict verdict;
        for (const base::Time end = now + length; now < end; now += 10s) verdict = policy.decide(readings, now);
        EXPECT_EQ(verdict.busy, !verdict.reason.empty());
        return verdict.reason;
    }
    std::string hold_load(double load, base::Duration length = 10s) { return hold({.outside_load = load}, length); }

    Policy policy{{}};
    base::Time now{};
};

TEST_F(OwnerPolicy, IsIdleWithNoReadings) {
    EXPECT_EQ(hold({}), "");
}

TEST_F(OwnerPolicy, ReactsToInputAtOnceAndWaitsAQuarterOfAnHourAfterIt) {
    const Readings typed{.terminal_input = now};
    EXPECT_EQ(hold(typed), "terminal in use");
    EXPECT_EQ(hold(typed, 14min), "terminal in use");
    EXPECT_EQ(hold(typed, 1min), "");
}

TEST_F(OwnerPolicy, CountsADesktopsIdleTimeFromWhenItsUseEnded) {
    policy.decide({.desktop_in_use = true}, now);
    now += 1h;
    EXPECT_EQ(hold({}, 15min), "desktop in use");
    EXPECT_EQ(hold({}), "");
}

TEST_F(OwnerPolicy, IgnoresInputWhenIdleAfterIsZero) {
    policy = Policy({.idle_after = 0s});
    EXPECT_EQ(hold({.desktop_in_use = true, .terminal_input = now}), "");
}

TEST_F(OwnerPolicy, IgnoresABurstOfLoadHoweverHigh) {
    hold_load(0);
    EXPECT_EQ(hold_load(64, 110s), "");
    hold_load(0.1);
    EXPECT_EQ(hold_load(64, 110s), "");
}

TEST_F(OwnerPolicy, YieldsToALoadThatHoldsThroughShallowDips) {
    hold_load(0);
    hold_load(1, 1min);
    EXPECT_EQ(hold_load(0.4, 1min), "");
    EXPECT_EQ(hold_load(1), "other programs running");
}

TEST_F(OwnerPolicy, KeepsItsVerdictBetweenTheThresholds) {
    EXPECT_EQ(hold_load(0.4, 1h), "");
    hold_load(0.5, 3min);
    EXPECT_EQ(hold_load(0.4, 1h), "other programs running");
    EXPECT_EQ(hold_load(0.3, 2min), "other programs running");
    EXPECT_EQ(hold_load(0.3), "");
}

TEST_F(OwnerPolicy, BelievesTheFirstLoadAtOnce) {
    EXPECT_EQ(hold_load(2), "other programs running");
}

TEST_F(OwnerPolicy, GivesTheWeightiestOfSeveralReasons) {
    EXPECT_EQ(hold({.on_battery = true, .objection = "exam"}), "on battery");
    EXPECT_EQ(hold({.paused = true, .outside_hours = true}), "paused by its owner");
    EXPECT_EQ(policy.decide({.going_to_sleep = true, .paused = true}, now), (Verdict{true, "going to sleep", true}));
}

}  // namespace
}  // namespace ckpt::adr::owner
