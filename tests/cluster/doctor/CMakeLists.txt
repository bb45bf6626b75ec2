ckpt_test(doctor_cluster_test
    SOURCES doctor_test.cpp judgement_test.cpp typed_files_test.cpp
    LIBRARIES ckpt_cluster_harness ckpt_cli)
