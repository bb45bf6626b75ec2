ckpt_test(base_test
    SOURCES database_test.cpp disk_test.cpp process_test.cpp processes_test.cpp text_input_test.cpp typed_files_test.cpp
    LIBRARIES ckpt_database)
