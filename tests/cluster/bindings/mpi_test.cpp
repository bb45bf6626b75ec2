// The bindings on an MPI communicator.
#include "tests/cluster/bindings/languages.h"
#include "tests/cluster/mpi/mpi_cluster.h"

namespace ckpt::tests {
namespace {

Outcome mpirun(const MpiCluster& cluster, unsigned ranks, const Words& program) {
    return cluster.spawn(Words{"mpirun", "-n", std::to_string(ranks)} + program).finish();
}

Words python_bands(const std::string& mode) {
    return python({source("tests/cluster/bindings/programs/bands.py"), mode, "mpi"});
}

TEST(PythonWithMpi, RestoresOnAnotherNumberOfRanks) {
    const MpiCluster cluster(1);
    EXPECT_TRUE(prints(mpirun(cluster, 2, python_bands("write")), "written by 2\n"));
    EXPECT_TRUE(prints(mpirun(cluster, 3, python_bands("read")), "read by 3\n"));
}

#ifdef CKPT_FORTRAN_HAS_MPI
TEST(FortranWithMpi, SharesSlicesWithPythonOnAnotherNumberOfRanks) {
    const MpiCluster cluster(1);
    EXPECT_TRUE(prints(mpirun(cluster, 3, {built("tests/bin/bands_fortran"), "write"}), "written by 3\n"));
    EXPECT_TRUE(prints(mpirun(cluster, 2, python_bands("read")), "read by 2\n"));
    EXPECT_TRUE(prints(mpirun(cluster, 2, {built("tests/bin/bands_fortran"), "read"}), "read by 2\n"));
}
#endif

}  // namespace
}  // namespace ckpt::tests
