add_executable(at_the_limits programs/at_the_limits.c)
target_link_libraries(at_the_limits PRIVATE ckpt)

ckpt_test(limits_cluster_test SOURCES limits_test.cpp ulimit_test.cpp LIBRARIES ckpt_cluster_harness ckpt_net ckpt_zeromq)
add_dependencies(limits_cluster_test at_the_limits)

# It takes 9 GiB of memory and 16 GiB of disk.
ckpt_test(large_cluster_test LONG SOURCES large_test.cpp LIBRARIES ckpt_cluster_harness)
add_dependencies(large_cluster_test at_the_limits)
