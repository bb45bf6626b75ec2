ckpt_test(net_test SOURCES admission_test.cpp mesh_test.cpp request_test.cpp LIBRARIES ckpt_net ckpt_zeromq)
