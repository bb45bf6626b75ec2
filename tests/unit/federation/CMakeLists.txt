ckpt_test(federation_test SOURCES home_job_test.cpp placement_test.cpp failover_test.cpp LIBRARIES ckpt_federation)
