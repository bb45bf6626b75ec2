// A user of the private Slurm of with_slurm.sh, with a gridckpt cluster that is set up as docs/guide/slurm.md says.
#pragma once

#include <gtest/gtest.h>

#include "tests/cluster/applications/recipe.h"

namespace ckpt::tests {

// One batch job at a time. The nodes "node-0" onwards are those that outlive an allocation.
class SlurmSite : public RecipeCluster {
public:
    explicit SlurmSite(unsigned lasting_nodes = 3);
    ~SlurmSite();

    void set(const std::string& variable, const std::string& value) { environment_[variable] = value; }
    // A shell command, to its successful end. Returns its output, trimmed.
    std::string shell(const std::string& command) const;

    // `arguments` are sbatch's.
    void submit(const std::string& arguments);
    const std::string& id() const { return id_; }
    // A field of `squeue --Format`.
    std::string field(const std::string& name) const;
    Words hosts() const;
    std::string output() const;

    // Shortens the time limit, so that slurmctld sends its warning, and puts it back once the job is requeued.
    void run_out_of_time() const;
    void await_requeue(unsigned count) const;
    // Returns the job's state and exit code, as in "COMPLETED 0".
    std::string await_end() const;

    // Empties the disks of these hosts, which must be free, and keeps jobs off them.
    void take_away(const Words& hosts) const;

    // For lingering_step.c: waits until that many ranks mark time, and returns their process ids.
    std::vector<pid_t> await_lingering(unsigned ranks) const;

private:
    void await_job(const std::string& what, const std::function<bool()>& condition) const;

    std::string id_;
};

class Slurm : public testing::Test {
protected:
    void SetUp() override;
};

}  // namespace ckpt::tests
