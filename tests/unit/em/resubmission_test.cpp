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

}  // namespace
}  // namespace ckpt::em
