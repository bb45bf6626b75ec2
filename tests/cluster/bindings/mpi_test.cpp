// The bindings on an MPI communicator.
#include "tests/cluster/bindings/languages.h"

namespace ckpt::tests {
namespace {

Outcome mpirun(const Workplace& place, unsigned ranks, const Words& program) {
    const Words launcher = {"env",
                            "LSAN_OPTIONS=detect_leaks=0",
                            "OMPI_MCA_oob_tcp_if_include=lo",
                            "OMPI_MCA_btl=self,vader",
                            "OMPI_MCA_pml=ob1",
                            "OMPI_ALLOW_RUN_AS_ROOT=1",
                            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
                            "mpirun",
                            "--oversubscribe",
                            "-n",
                            std::to_string(ranks)};
    return place.spawn(launcher + program).finish();
}

Words python_bands(const std::string& mode) {
    return python({source("tests/cluster/bindings/programs/bands.py"), mode, "mpi"});
}

TEST(PythonWithMpi, RestoresOnAnotherNumberOfRanks) {
    const LocalCluster cluster(1);
    EXPECT_TRUE(prints(mpirun(cluster, 2, python_bands("write")), "written by 2\n"));
    EXPECT_TRUE(prints(mpirun(cluster, 3, python_bands("read")), "read by 3\n"));
}

#ifdef CKPT_FORTRAN_HAS_MPI
TEST(FortranWithMpi, SharesSlicesWithPythonOnAnotherNumberOfRanks) {
    const LocalCluster cluster(1);
    EXPECT_TRUE(prints(mpirun(cluster, 3, {built("tests/bin/bands_fortran"), "write"}), "written by 3\n"));
    EXPECT_TRUE(prints(mpirun(cluster, 2, python_bands("read")), "read by 2\n"));
    EXPECT_TRUE(prints(mpirun(cluster, 2, {built("tests/bin/bands_fortran"), "read"}), "read by 2\n"));
}
#endif

}  // namespace
}  // namespace ckpt::tests
