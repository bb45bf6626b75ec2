ckpt_test(client_test
    SOURCES admin_test.cpp advice_test.cpp doctor_test.cpp jobs_test.cpp local_cluster_test.cpp members_test.cpp
            port_claim_test.cpp signal_targets_test.cpp
    LIBRARIES ckpt_cli)
