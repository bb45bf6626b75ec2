add_subdirectory(bsp)
add_subdirectory(harness)

ckpt_test(storage_cluster_test
    SOURCES damage_test.cpp files_test.cpp loss_test.cpp membership_test.cpp put_commit_test.cpp retention_test.cpp
    LIBRARIES ckpt_cluster_harness)
add_dependencies(storage_cluster_test matmul)
