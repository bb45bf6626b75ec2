foreach(name durable incremental save)
    ckpt_bench(${name} LIBRARIES ckpt ckpt_cluster_harness)
endforeach()
