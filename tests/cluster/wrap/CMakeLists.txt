ckpt_test(wrap_cluster_test SOURCES ends_test.cpp files_test.cpp restore_test.cpp LIBRARIES ckpt_cluster_harness)
add_dependencies(wrap_cluster_test counter)
