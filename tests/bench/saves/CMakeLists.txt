foreach(name incremental save)
    ckpt_bench(${name} LIBRARIES ckpt ckpt_cluster_harness)
endforeach()
