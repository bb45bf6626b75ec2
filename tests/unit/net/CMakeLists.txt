ckpt_test(net_test SOURCES request_test.cpp LIBRARIES ckpt_net ckpt_zeromq)
