if(NOT TARGET ckpt_mpi)
    return()
endif()

add_executable(api_mpi programs/api_mpi.c)
target_link_libraries(api_mpi PRIVATE ckpt_mpi Threads::Threads)

add_executable(held_heat_mpi $<TARGET_OBJECTS:heat_mpi> ../programs/held_step.c)
target_link_libraries(held_heat_mpi PRIVATE ckpt_mpi)
target_link_options(held_heat_mpi PRIVATE LINKER:--wrap=ckpt_step)

ckpt_test(mpi_cluster_test SOURCES api_test.cpp launcher_test.cpp LIBRARIES ckpt_cluster_harness)
add_dependencies(mpi_cluster_test api_mpi heat heat_mpi held_heat_mpi stepper)
