ckpt_test(contents_test SOURCES contents_test.cpp LIBRARIES ckpt_contents)
