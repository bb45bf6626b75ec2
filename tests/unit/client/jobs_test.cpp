#include "client/jobs/run_plan.h"
#include "client/jobs/sweep.h"
#include "tests/support/errors.h"
#include "tests/unit/client/fake_manager.h"

namespace ckpt::jobs {
namespace {

using base::Code;
using schemas::JobState;
using testing::ElementsAre;
using tests::fails_with;

schemas::SubmitJob task(const std::string& name, const std::string& argument) {
    schemas::SubmitJob job;
    job.spec.name = name;
    job.spec.arguments = {argument};
    return job;
}

schemas::JobSummary earlier(const std::string& name, const std::string& argument, JobState state) {
    schemas::JobSummary job;
    job.name = name;
    job.command = {argument};
    job.state = state;
    return job;
}

TEST(SweepPlans, SkipFinishedTasksAndRestartThoseWhoseLineHasChanged) {
    std::vector tasks{task("s.1", "a"), task("s.2", "new"), task("s.3", "c")};
    const auto skipped =
        skip_finished_tasks({earlier("s.1", "a", JobState::finished), earlier("s.2", "old", JobState::finished),
                             earlier("s.3", "c", JobState::stopped)},
                            tasks);
    ASSERT_EQ(skipped.size(), 1);
    EXPECT_EQ(skipped[0].name, "s.1");
    ASSERT_EQ(tasks.size(), 2);
    EXPECT_TRUE(tasks[0].afresh);
    EXPECT_FALSE(tasks[1].afresh);
}

TEST(SweepPlans, RunEveryTaskAgainOnceAllHaveFinished) {
    std::vector tasks{task("s.1", "a")};
    EXPECT_TRUE(skip_finished_tasks({earlier("s.1", "a", JobState::finished)}, tasks).empty());
    EXPECT_EQ(tasks.size(), 1);
}

TEST(SweepPlans, AreCancelledFromTheLastTaskToTheFirst) {
    std::vector<std::string> stopped;
    tests::FakeManager manager;
    manager.answer<schemas::ListJobs>([](const auto&) {
        return schemas::ListJobs::Reply{
            {earlier("s.10", "", JobState::running), earlier("s.2", "", JobState::running)}};
    });
    manager.answer<schemas::StopJob>([&](const schemas::StopJob& request) {
        stopped.push_back(request.job);
        return schemas::StopJob::Reply{earlier(request.job, "", JobState::cancelled)};
    });
    client::Connection connection(manager.start());
    EXPECT_EQ(cancel_sweep(connection, "s").at(0).state, JobState::cancelled);
    manager.stop();
    EXPECT_THAT(stopped, ElementsAre("s.10", "s.2"));
}

TEST(RunPlans, RefuseWhatCanBeSeenWithoutACluster) {
    const auto plan = [](const RunOptions& options) { return [options] { const RunPlan made(options); }; };
    EXPECT_THAT(plan({}), fails_with(Code::invalid, "name the program"));
    EXPECT_THAT(plan({.launcher = "mpirun", .detach = true}), fails_with(Code::invalid, "cannot go with --detach"));
    EXPECT_THAT(plan({.least_ranks = 2, .launcher = "mpirun"}), fails_with(Code::invalid, "a range of ranks"));
}

}  // namespace
}  // namespace ckpt::jobs
