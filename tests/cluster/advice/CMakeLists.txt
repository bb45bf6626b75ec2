ckpt_test(advice_cluster_test SOURCES advice_test.cpp LIBRARIES ckpt_cdrm ckpt_cluster_harness)
target_compile_options(advice_cluster_test PRIVATE -O1) # it throws some hundred million dice
