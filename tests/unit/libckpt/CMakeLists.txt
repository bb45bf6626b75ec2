ckpt_test(libckpt_test SOURCES regions_test.cpp settings_test.cpp tree_test.cpp LIBRARIES ckpt_context ckpt_files)
