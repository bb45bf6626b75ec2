ckpt_test(federation_test SOURCES home_job_test.cpp spread_test.cpp succession_test.cpp LIBRARIES ckpt_federation)
