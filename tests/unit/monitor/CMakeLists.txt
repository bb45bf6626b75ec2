ckpt_library(ckpt_test_http SOURCES http_client.cpp PUBLIC ckpt_base)
target_compile_options(ckpt_test_http PRIVATE -O0)

ckpt_test(monitor_test
    SOURCES events_test.cpp http_test.cpp verdict_test.cpp
    LIBRARIES ckpt_cli ckpt_test_http)
