foreach(name durable incremental save)
    ckpt_bench(${name} LIBRARIES ckpt ckpt_cluster_harness)
endforeach()

add_executable(rank_timer rank_timer.c)
target_link_libraries(rank_timer PRIVATE ckpt)
ckpt_bench(ranks LIBRARIES ckpt_cluster_harness DEPENDS rank_timer)
