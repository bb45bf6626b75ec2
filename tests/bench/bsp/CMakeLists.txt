if(NOT TARGET ckpt_mpi)
    return()
endif()

add_executable(superstep_timer superstep_timer.c)
target_link_libraries(superstep_timer PRIVATE ckpt_mpi)
ckpt_bench(bsp LIBRARIES ckpt_cluster_harness DEPENDS bsprun superstep_timer)
