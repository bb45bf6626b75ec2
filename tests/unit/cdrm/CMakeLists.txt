ckpt_test(cdrm_test
    SOURCES adoption_test.cpp objects_test.cpp availability_test.cpp reliability_test.cpp
            commit_test.cpp garbage_test.cpp id_issuer_test.cpp leases_test.cpp managed_cluster.cpp
            node_states_test.cpp placement_test.cpp reach_test.cpp commit_quorum_test.cpp repair_test.cpp
            retention_test.cpp reuse_test.cpp
    LIBRARIES ckpt_cdrm)
