ckpt_test(memory_test SOURCES groups_test.cpp level_test.cpp reduction_test.cpp LIBRARIES ckpt_memory)
