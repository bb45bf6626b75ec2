ckpt_test(em_test SOURCES agent_test.cpp resubmission_test.cpp LIBRARIES ckpt_em)
