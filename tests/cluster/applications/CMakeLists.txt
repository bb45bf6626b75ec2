ckpt_test(recipes_test LONG SOURCES gromacs_test.cpp lammps_test.cpp recipe.cpp LIBRARIES ckpt_cluster_harness)

if(NOT TARGET ckpt_mpi)
    return()
endif()

foreach(example heat heat_mpi)
    add_executable(lingering_${example} EXCLUDE_FROM_ALL $<TARGET_OBJECTS:${example}> lingering_step.c)
    target_link_libraries(lingering_${example} PRIVATE ckpt)
    target_link_options(lingering_${example} PRIVATE LINKER:--wrap=ckpt_step)
endforeach()
target_link_libraries(lingering_heat_mpi PRIVATE ckpt_mpi)

ckpt_test(slurm_test LONG SOURCES recipe.cpp slurm_site.cpp slurm_test.cpp LIBRARIES ckpt_cluster_harness)
add_dependencies(slurm_test heat lingering_heat lingering_heat_mpi)
