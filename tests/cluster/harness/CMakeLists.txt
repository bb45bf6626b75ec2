ckpt_library(ckpt_cluster_harness
    SOURCES json.cpp local_cluster.cpp network.cpp network_cluster.cpp workplace.cpp
    PUBLIC ckpt_test_support
    PRIVATE nlohmann_json::nlohmann_json)
target_compile_options(ckpt_cluster_harness PRIVATE -O0)
add_dependencies(ckpt_cluster_harness ckpt_program)
