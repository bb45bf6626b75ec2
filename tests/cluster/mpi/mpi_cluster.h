// A cluster whose commands can run Open MPI: on loopback and shared memory, as any user, with any number of ranks.
#pragma once

#include "tests/cluster/harness/local_cluster.h"

namespace ckpt::tests {

class MpiCluster : public LocalCluster {
public:
    explicit MpiCluster(unsigned nodes, unsigned slots = 0) : LocalCluster(nodes, {"--slots", std::to_string(slots)}) {
        environment_.insert({{"OMPI_MCA_oob_tcp_if_include", "lo"},
                             {"OMPI_MCA_btl", "self,vader"},
                             {"OMPI_MCA_btl_vader_backing_directory", path()},
                             {"OMPI_MCA_orte_tmpdir_base", path()},
                             {"OMPI_MCA_pml", "ob1"},
                             {"OMPI_MCA_rmaps_base_oversubscribe", "1"},
                             {"PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"},  // for Open MPI 5
                             {"OMPI_MCA_mpi_yield_when_idle", "1"},
                             {"LSAN_OPTIONS", "detect_leaks=0"},  // Open MPI has thousands
                             {"OMPI_ALLOW_RUN_AS_ROOT", "1"},
                             {"OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"}});
    }

    // `ckpt run --launcher mpirun`, as the job "job".
    Command launch(unsigned ranks, const Words& command, Words options = {}, const std::string& input = "") const {
        options.insert(options.begin(), {"run", "--launcher", "mpirun", "--job", "job", "-n", std::to_string(ranks)});
        options.emplace_back("--");
        options.insert(options.end(), command.begin(), command.end());
        return start(options, input);
    }
};

}  // namespace ckpt::tests
