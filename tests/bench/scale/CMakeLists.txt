ckpt_bench(small LIBRARIES ckpt ckpt_database ckpt_cluster_harness)
