ckpt_test(federation_cluster_test
    SOURCES isolation_test.cpp peering_test.cpp resume_test.cpp upkeep_test.cpp
    LIBRARIES ckpt_cluster_harness ckpt_federation)
add_dependencies(federation_cluster_test stepper)
