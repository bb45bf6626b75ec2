ckpt_bench(small LIBRARIES ckpt ckpt_database ckpt_cluster_harness)
ckpt_bench(scale SOURCES growth.cpp LIBRARIES ckpt ckpt_cluster_harness)
ckpt_bench(grid LIBRARIES ckpt_sim)

add_executable(steady_writer steady_writer.c)
target_link_libraries(steady_writer PRIVATE ckpt)
ckpt_bench(manager LIBRARIES ckpt_cluster_harness ckpt_test_http DEPENDS steady_writer)
