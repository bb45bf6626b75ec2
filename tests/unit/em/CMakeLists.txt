ckpt_test(em_test SOURCES resubmission_test.cpp LIBRARIES ckpt_em)
