#include "common/net/auth/keys.h"
#include "tests/unit/em/supervised.h"

namespace ckpt::em {
namespace {

using base::Code;
using schemas::Cause;
using schemas::JobState;
using schemas::RankState;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using Jobs = Supervised;

TEST_F(Jobs, FinishWhenEveryRankHasSucceeded) {
    submit(2);
    rank_exits(0, 0);
    EXPECT_EQ(job().state, JobState::running);
    rank_exits(1, 0);
    EXPECT_EQ(job().state, JobState::finished);
    EXPECT_THAT(cluster.held, IsEmpty());
}

TEST_F(Jobs, StartOnceHoweverOftenTheSubmissionIsRepeated) {
    const schemas::SubmitJob request = submit(1);
    supervisor->submit(request, "ada");
    EXPECT_EQ(cluster.attempt, 1);
    EXPECT_THAT([&] { submit(1); }, tests::fails_with(Code::conflict, "running"));
    rank_exits(0, 0);
    supervisor->submit(request, "ada");
    EXPECT_EQ(job().state, JobState::finished);
}

TEST_F(Jobs, RestartElsewhereFromAPinnedCheckpointOnceTheSurvivorsHaveStopped) {
    submit(2);
    cluster.versions = 4;
    lose("a");
    EXPECT_EQ(job().state, JobState::stopping);
    EXPECT_THAT(orders("c"), IsEmpty());
    obey_stops();
    EXPECT_THAT(placed(), ElementsAre("b", "c"));
    EXPECT_EQ(orders("c").at(0).restore_version, 4);
    EXPECT_EQ(cluster.held["heat"], 4);
}

TEST_F(Jobs, RestartWhenANodeHasRebootedAndGiveItNoOldOrders) {
    submit(1);
    node("a").boot = base::BootId::random();
    EXPECT_THAT(orders("a"), IsEmpty());
    supervisor->review();
    EXPECT_EQ(job().restarts, 1);
}

TEST_F(Jobs, DoNotBlameTheProgramForACrashThatALostMachineExplains) {
    submit(2);
    rank_exits(1, 1);
    lose("a");
    EXPECT_EQ(job().state, JobState::running);
    EXPECT_EQ(job().program_failures, 0);
}

TEST_F(Jobs, WaitRatherThanStartAfreshWhenTheirCheckpointsAreOutOfReach) {
    cluster.versions = 2;
    cluster.out_of_reach = {1, 2};
    submit(1);
    EXPECT_EQ(job().state, JobState::waiting);
    EXPECT_EQ(job().reason, "out of reach");
    cluster.out_of_reach = {2};
    supervisor->review();
    EXPECT_EQ(job().restore_version, 1);
    EXPECT_THAT(log(), HasSubstr("warning: passed over"));
}

TEST_F(Jobs, WaitWhileItIsTooEarlyToKnowTheirCheckpoints) {
    cluster.settled = false;
    submit(1);
    EXPECT_EQ(job().state, JobState::waiting);
}

TEST_F(Jobs, WaitForSlotsAndTakeThemWhenAnotherJobEnds) {
    submit(2);
    submit(2, 0, "cold");
    EXPECT_THAT(supervisor->record("cold").reason, HasSubstr("2 in use"));
    rank_exits(0, 0);
    EXPECT_THAT(summarise(supervisor->record("cold")).nodes, ElementsAre("a", "c"));
}

TEST_F(Jobs, ThatKeepFailingTryTheOlderCheckpointAndThenStopWithTheStatus) {
    cluster.versions = 5;
    submit(1, 2);
    for (const std::uint64_t version : {5, 5, 4}) {
        EXPECT_EQ(job().restore_version, version);
        rank_exits(0, 7);
    }
    EXPECT_EQ(job().state, JobState::failed);
    EXPECT_EQ(summarise(job()).exit_status, 7);
}

TEST_F(Jobs, IgnoreTheRanksOfAnEarlierAttemptAndTheWordOfOtherNodes) {
    submit(1);
    const schemas::RankOrder stale = orders("a").at(0);
    const base::PublicKey stale_key = net::KeyPair::from_secret(stale.credential).public_key;
    EXPECT_EQ(supervisor->identify(stale_key).role, schemas::Role::rank);
    lose("a");
    supervisor->on_reports("b", {{stale.key, RankState::exited, 1}});
    supervisor->on_reports("a", {{orders("b").at(0).key, RankState::exited, 1}});
    supervisor->on_stop_request({stale.key, "abort"});
    EXPECT_EQ(job().state, JobState::running);
    EXPECT_EQ(supervisor->identify(stale_key).role, schemas::Role::stranger);
}

TEST_F(Jobs, KeepRunningAcrossARestartOfTheManager) {
    cluster.versions = 3;
    submit(2);
    const auto before = orders("a");
    restart_manager();
    EXPECT_EQ(cluster.held["heat"], 3);
    supervisor->review();
    EXPECT_TRUE(orders("a") == before);
}

TEST_F(Jobs, ThatWereStoppedAreFencedAndResumeOnTheNextRun) {
    submit(2);
    const std::uint64_t attempt = job().attempt;
    cluster.versions = 1;
    supervisor->stop("heat", Cause::stopped, "interrupted");
    lose("a");
    obey_stops();
    EXPECT_EQ(job().state, JobState::stopped);
    EXPECT_GT(cluster.attempt, attempt);
    submit(2);
    EXPECT_EQ(job().restore_version, 1);
}

TEST_F(Jobs, CanBeCancelledWhileTheyWait) {
    submit(4);
    supervisor->stop("heat", Cause::cancelled, "cancelled");
    EXPECT_EQ(job().state, JobState::cancelled);
}

TEST_F(Jobs, FailWhenARankExitsWhileTheOthersWaitForIt) {
    submit(2, 5);
    supervisor->on_join({orders("a").at(0).key, "here"}, [](const auto&) {});
    rank_exits(1, 0);
    obey_stops();
    EXPECT_EQ(job().state, JobState::failed);
    EXPECT_THAT(job().reason, HasSubstr("rank 1 exited"));
}

}  // namespace
}  // namespace ckpt::em
