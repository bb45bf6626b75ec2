ckpt_test(cdrm_test SOURCES leases_test.cpp LIBRARIES ckpt_cdrm)
