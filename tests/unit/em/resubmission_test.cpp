// What a job name carries from one run to the next.
#include "tests/unit/em/supervised.h"

namespace ckpt::em {
namespace {

using schemas::JobState;
using Resubmission = Supervised;

TEST_F(Resubmission, StartsAfreshAfterTheJobHasFinished) {
    submit(1);
    cluster.versions = 2;
    rank_exits(0, 0);
    submit(1);
    EXPECT_EQ(job().restore_version, 0);

    rank_exits(0, 1);
    submit(1);
    EXPECT_EQ(job().restore_version, 0) << "a failed run in between brought the finished one's checkpoints back";
}

TEST_F(Resubmission, ResumesFromWhatWasSavedOutsideTheEmSinceTheJobFinished) {
    submit(1);
    cluster.versions = 2;
    rank_exits(0, 0);
    cluster.versions = 3;
    submit(1);
    EXPECT_EQ(job().restore_version, 3);
}

TEST_F(Resubmission, IsPossibleAfterTheCatalogFailedAtTheJobsEnd) {
    submit(1);
    cluster.catalog_is_full = true;
    EXPECT_THROW(rank_exits(0, 0), base::Error);
    cluster.catalog_is_full = false;
    rank_exits(0, 0);  // the agent repeats a report that was not acknowledged
    EXPECT_EQ(job().state, JobState::finished);
    EXPECT_NO_THROW(submit(1));
}

}  // namespace
}  // namespace ckpt::em
