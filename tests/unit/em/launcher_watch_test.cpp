// A job of two ranks under mpirun. The test plays its `ckpt run` and its ranks.
#include "em/launcher_watch.h"

#include <csignal>

#include "tests/unit/em/supervised.h"

namespace ckpt::em {
namespace {

using schemas::JobState;
using schemas::RankState;

class Launched : public Supervised {
protected:
    Launched() {
        supervisor->submit({run, {.name = "heat", .ranks = 2, .arguments = {"heat"}, .launcher = "mpirun"}}, "ada");
    }

    schemas::RankKey key(unsigned rank) { return {"heat", job().attempt, rank}; }
    void rank_ends(unsigned rank, RankState state, int code = 0, int signal = 0) {
        watch.on_rank_end({{key(rank), state, code, signal}, "far"});
    }
    void launcher_exits(int code) {
        const schemas::RankReport report{key(0), RankState::exited, code};
        watch.on_launcher_report(report);
        supervisor->on_reports(launcher_node, {report});
    }
    // For longer than the timeout, with pulses from these alone.
    void pass(bool run_lives, const std::vector<unsigned>& ranks) {
        for (int tick = 0; tick < 20; ++tick) {
            if (run_lives) watch.on_pulse(schemas::LauncherPulse{"heat", run});
            for (const unsigned rank : ranks) watch.on_pulse(schemas::RankPulse{key(rank), "far"});
            watch.on_tick();
        }
    }

    const base::RunId run = base::RunId::random();
    LauncherWatch watch{*supervisor, std::chrono::seconds(8)};
};

TEST_F(Launched, TakesNoSlotsAndOrdersOneLauncher) {
    EXPECT_EQ(supervisor->orders_for(launcher_node, base::BootId::from(run.view())).size(), 1);
    EXPECT_TRUE(supervisor->orders_for(launcher_node, base::BootId::random()).empty());
    submit(3, 0, "other");
    EXPECT_EQ(supervisor->record("other").state, JobState::running);
}

TEST_F(Launched, FinishesOnlyWhenTheLauncherHas) {
    for (const unsigned rank : {0, 1}) rank_ends(rank, RankState::exited);
    pass(true, {});
    EXPECT_EQ(job().state, JobState::running);
    launcher_exits(0);
    EXPECT_EQ(job().state, JobState::finished);
}

TEST_F(Launched, BelievesTheRankThatFailedOverTheLauncherThatKilledTheRest) {
    pass(true, {0, 1});
    rank_ends(1, RankState::exited, 7);
    rank_ends(0, RankState::exited, 0, SIGTERM);
    launcher_exits(128 + SIGKILL);
    EXPECT_EQ(job().state, JobState::failed);
    EXPECT_EQ(job().ending.exit_status, 7);
}

TEST_F(Launched, DoesNotBlameTheProgramForARankThatVanished) {
    pass(true, {0, 1});
    rank_ends(0, RankState::stopped, 0, SIGTERM);
    launcher_exits(1);
    EXPECT_EQ(job().state, JobState::running);
    EXPECT_NE(log().find("lost rank 1 on far"), std::string::npos);
    launcher_exits(1);  // before any rank has started, so it is the command that is wrong
    EXPECT_EQ(job().state, JobState::failed);
}

TEST_F(Launched, PassesTheSignalOnOnlyUntilTheRanksHaveSaved) {
    supervisor->send_signal("heat", "USR1");
    EXPECT_EQ(watch.on_pulse(schemas::RankPulse{key(0), "far"}).signal, "USR1");
    supervisor->on_saved_to_stop(key(0));
    EXPECT_EQ(watch.on_pulse(schemas::RankPulse{key(1), "far"}).signal, "");
}

TEST_F(Launched, StopsAnAttemptWithASilentRank) {
    pass(true, {0, 1});
    pass(true, {0});
    EXPECT_TRUE(watch.on_pulse(schemas::RankPulse{key(0), "far"}).stop);
    EXPECT_NE(job().reason.find("rank 1 on far: it was silent"), std::string::npos);
}

TEST_F(Launched, OutlastsAStalledRunAndWaitsForOneThatIsGone) {
    pass(false, {0, 1});
    EXPECT_EQ(job().state, JobState::running);
    pass(false, {});
    EXPECT_EQ(job().state, JobState::waiting);
    pass(true, {});
    EXPECT_EQ(job().state, JobState::running);
}

}  // namespace
}  // namespace ckpt::em
