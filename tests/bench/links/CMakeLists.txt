add_executable(bed_worker bed_worker.c)
target_link_libraries(bed_worker PRIVATE ckpt)
ckpt_library(ckpt_test_bed SOURCES experiment.cpp test_bed.cpp PUBLIC ckpt_bench_support ckpt_cluster_harness)
add_dependencies(ckpt_test_bed bed_worker)

foreach(name bautista isaila links straggler)
    ckpt_bench(${name} LIBRARIES ckpt_test_bed)
endforeach()
ckpt_bench(camargo LIBRARIES ckpt_test_bed DEPENDS matmul)
