ckpt_test(client_test SOURCES port_claim_test.cpp signal_targets_test.cpp LIBRARIES ckpt_cli)
