add_executable(coding_bench coding_bench.cpp coding_contenders.cpp interleaved.cpp)
target_link_libraries(coding_bench PRIVATE ckpt_coding ckpt_jerasure PkgConfig::isal)
