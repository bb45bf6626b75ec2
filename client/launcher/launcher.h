// mpirun and srun: how to call them, and how a process that they started learns its rank.
#pragma once

#include "common/base/os/child_process.h"
#include "schemas/jobs.h"

namespace ckpt::launcher {

class Launcher {
public:
    // `text` is the value of --launcher: a command, with any options of its own. Throws Code::invalid.
    explicit Launcher(const std::string& text);

    std::string name() const { return program_.filename(); }
    // Returns the command that starts `ckpt rank` for each rank of the job, in this process's environment with the
    // job's added.
    base::ProcessSpec command(const schemas::JobSpec& spec) const;

    // The tasks of the Slurm allocation that this process is in, or else 1.
    static unsigned default_ranks();

private:
    bool is_srun() const { return name().starts_with("srun"); }
    bool is_open_mpi() const;

    base::Path program_;
    std::vector<std::string> words_;
};

// What `ckpt rank` is to run, and as which rank. Both throw Code::invalid when no such command started it.
schemas::JobSpec launched_spec();
unsigned launched_rank(const schemas::JobSpec& spec, unsigned size);

}  // namespace ckpt::launcher
