ckpt_test(libckpt_test
    SOURCES blocks_test.cpp interval_test.cpp regions_test.cpp settings_test.cpp team_test.cpp tree_test.cpp
            writer_test.cpp
    LIBRARIES ckpt_context ckpt_files)
