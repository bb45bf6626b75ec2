ckpt_bench(small LIBRARIES ckpt ckpt_database ckpt_cluster_harness)
ckpt_bench(scale SOURCES growth.cpp LIBRARIES ckpt ckpt_cluster_harness)
ckpt_bench(grid LIBRARIES ckpt_sim)
