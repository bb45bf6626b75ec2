ckpt_test(segment_test SOURCES uploader_test.cpp LIBRARIES ckpt_adr)
