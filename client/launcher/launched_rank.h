// `ckpt rank`, which mpirun or srun starts in place of each rank. It does there what an agent does on a node: tells
// the program its rank, tells the EM how it ended, and ends it when its attempt is over.
#pragma once

namespace ckpt::launcher {

// Runs the program that the environment names, and returns its status as a shell would give it. Throws Code::invalid
// if no launcher of `ckpt run` started this process.
int run_launched_rank();

}  // namespace ckpt::launcher
