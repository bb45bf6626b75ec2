// `rank`, which mpirun or srun starts in place of a rank.
#pragma once

namespace ckpt::cli {

int run_launched_rank();

}  // namespace ckpt::cli
