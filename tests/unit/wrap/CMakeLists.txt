ckpt_test(wrap_test SOURCES folder_test.cpp write_tracker_test.cpp LIBRARIES ckpt_wrap)
