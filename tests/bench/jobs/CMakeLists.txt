foreach(name owner recovery)
    ckpt_bench(${name} LIBRARIES ckpt ckpt_cluster_harness DEPENDS matmul)
endforeach()
