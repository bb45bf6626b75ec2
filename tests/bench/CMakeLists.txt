add_executable(coding_bench array_rows.cpp coding_bench.cpp coding_contenders.cpp interleaved.cpp)
target_link_libraries(coding_bench PRIVATE ckpt_coding ckpt_jerasure PkgConfig::isal)

foreach(name incremental owner recovery save)
    add_executable(${name}_bench ${name}_bench.cpp)
    target_link_libraries(${name}_bench PRIVATE ckpt ckpt_cluster_harness)
    add_dependencies(${name}_bench matmul)
endforeach()
