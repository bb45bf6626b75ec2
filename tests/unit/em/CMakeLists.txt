ckpt_test(em_test
    SOURCES agent_test.cpp launcher_watch_test.cpp log_space_test.cpp output_test.cpp rank_placement_test.cpp recovery_test.cpp
            resubmission_test.cpp supervisor_test.cpp
    LIBRARIES ckpt_em)
