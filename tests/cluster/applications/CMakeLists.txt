ckpt_test(recipes_test LONG SOURCES gromacs_test.cpp lammps_test.cpp recipe.cpp LIBRARIES ckpt_cluster_harness)
