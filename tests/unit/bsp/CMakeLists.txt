ckpt_test(bsp_test SOURCES arena_test.cpp registrations_test.cpp stored_state_test.cpp LIBRARIES ckpt_bsp)
