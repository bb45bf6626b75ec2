// Whether a restore waits for other clusters.
#include "federation/recall/recall_plan.h"

#include "tests/support/errors.h"
#include "tests/unit/federation/sample_records.h"

namespace ckpt::federation {
namespace {

using namespace std::chrono_literals;

class Restoring : public testing::Test {
protected:
    Restoring() { send_version(job, 5, make_hosts(1)); }

    std::optional<RecallTask> plan(std::uint64_t best_local, const LocalHistory& local) const {
        return plan_recall({.job = "heat", .best_local = best_local}, local, {}, [&] {
            return std::vector{Candidate{{}, job.record}};
        });
    }

    schemas::HomeJob job = new_home_job("heat");
    const RestoreRequest request{"heat"};
    const base::Time now = base::Time() + 1h;
    RecallAttempts attempts;
};

TEST_F(Restoring, RecallsItsOwnVersionOnlyIfThatIsNewerThanTheNodesCanGive) {
    EXPECT_EQ(plan(4, {&job, 5}).value().kind, RecallTask::Kind::own);
    EXPECT_FALSE(plan(5, {&job, 5}));
}

TEST_F(Restoring, ConsidersAnotherClustersJobOnlyForANameThatHasNotSavedHere) {
    EXPECT_EQ(plan(0, {}).value().kind, RecallTask::Kind::automatic);
    EXPECT_FALSE(plan(0, {.last_version = 1}));
}

TEST_F(Restoring, WaitsForTheOneRecallThatItStartedAndRetriesAfterHearingOfItsFailure) {
    EXPECT_TRUE(attempts.on_restore(request, true, now).starts_recall);
    const RecallAttempts::Decision again = attempts.on_restore(request, true, now + 1s);
    EXPECT_FALSE(again.starts_recall);
    EXPECT_THAT(again.progress.waiting, testing::HasSubstr("looking for"));
    attempts.end("heat", now + 1s);
    attempts.find("heat")->failure = base::Error(base::Code::unavailable, "out of reach");
    EXPECT_THAT([&] { attempts.on_restore(request, true, now + 2s); },
                tests::fails_with(base::Code::unavailable, "out of reach"));
    const RecallAttempts::Decision retry = attempts.on_restore(request, true, now + 3s);
    EXPECT_TRUE(retry.starts_recall);
    EXPECT_TRUE(retry.progress.is_retry);
    attempts.expire(now + 1h);
    EXPECT_NE(attempts.find("heat"), nullptr);
}

TEST_F(Restoring, GoesAheadWithAnOlderVersionThatTheRecallFellBackTo) {
    attempts.on_restore(request, true, now);
    attempts.end("heat", now);
    attempts.find("heat")->recalled.version = 3;
    const RecallAttempts::Decision decision = attempts.on_restore({.job = "heat", .best_local = 3}, true, now + 1s);
    EXPECT_FALSE(decision.starts_recall);
    EXPECT_EQ(decision.progress.waiting, "");
    attempts.expire(now + 1min);
    EXPECT_EQ(attempts.find("heat"), nullptr);
}

}  // namespace
}  // namespace ckpt::federation
