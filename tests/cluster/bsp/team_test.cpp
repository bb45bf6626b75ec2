// libckpt/bsp/team.h, between real processes.
#include "tests/cluster/bsp/scenarios.h"

namespace ckpt::tests {
namespace {

TEST(Team, GathersInAProgramThatNeverBegins) {
    EXPECT_THAT(run_scenario("team", "gather"), prints("done\ndone\ndone\n"));
}

TEST(Team, OfAProgramStartedDirectlyIsOneRank) {
    EXPECT_THAT(run({bsp_program("team"), "gather"}), is_done());
}

TEST(Team, LastsThroughStaticDestructors) {
    EXPECT_THAT(run_scenario("team", "gather_in_a_static_destructor"), prints("done\ndone\ndone\n"));
}

TEST(Team, DifferentCallsThrowOutsideTheParallelPart) {
    EXPECT_THAT(run_scenario("team", "calls_differ"), prints("done\ndone\ndone\n"));
}

TEST(Team, ARankThatHasEndedIsAnErrorAndNoHang) {
    EXPECT_THAT(run_scenario("team", "one_rank_ends_early"), prints("done\ndone\ndone\n"));
}

TEST(Team, DifferentCallsStopTheJobInTheParallelPart) {
    EXPECT_THAT(run_scenario("team", "gather_against_sync"),
                stops_with(1, "process 0 is in bsp_sync while process 1 is in gather"));
}

TEST(Team, ShrinksAtBeginAndEnd) {
    EXPECT_THAT(run_scenario("team", "team_follows_begin_and_end"), is_done());
}

TEST(Team, GatheringDeliversNothingOfTheSuperstep) {
    EXPECT_THAT(run_scenario("team", "gather_is_no_barrier"), is_done());
}

TEST(Team, VotesTravelWithTheBarrierAndEveryRankRunsTheEndHook) {
    EXPECT_THAT(run_scenario("team", "hooks"), prints("hook of 3\nhook of 3\nhook of 3\ndone\n"));
}

TEST(Team, RestoresUnreadMessagesAndTheTagSize) {
    EXPECT_THAT(run_scenario("team", "state"), is_done());
}

}  // namespace
}  // namespace ckpt::tests
