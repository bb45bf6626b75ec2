ckpt_test(federation_test
    SOURCES admission_test.cpp failover_test.cpp home_job_test.cpp placement_test.cpp recall_plan_test.cpp
        sending_test.cpp teardown_test.cpp
    LIBRARIES ckpt_federation)
