ckpt_test(trust_cluster_test
    SOURCES joining_test.cpp network_test.cpp ownership_test.cpp roles_test.cpp
    LIBRARIES ckpt_cluster_harness ckpt_net)
target_compile_definitions(trust_cluster_test PRIVATE CKPT_ROLES_PAGE="${PROJECT_SOURCE_DIR}/docs/reference/trust.md")
add_dependencies(trust_cluster_test stepper ticker counter gossip)

add_executable(gossip programs/gossip.c)
target_link_libraries(gossip PRIVATE ckpt)
