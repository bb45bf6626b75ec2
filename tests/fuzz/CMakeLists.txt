ckpt_library(ckpt_fuzz_targets
    SOURCES fragments.cpp manifests.cpp messages.cpp options.cpp schemes.cpp tokens.cpp
    PUBLIC ckpt_base
    PRIVATE ckpt_cli ckpt_memory_disk ckpt_test_support ckpt_zeromq Boost::headers
            nlohmann_json::nlohmann_json PkgConfig::sodium)

ckpt_test(fuzz_test SOURCES fuzz_test.cpp LIBRARIES ckpt_fuzz_targets)

if(CKPT_SANITIZE STREQUAL "fuzzer")
    add_executable(ckpt_fuzzer fuzzer.cpp)
    target_link_libraries(ckpt_fuzzer PRIVATE ckpt_fuzz_targets)
    target_link_options(ckpt_fuzzer PRIVATE -fsanitize=fuzzer)
else()
    target_compile_options(ckpt_fuzz_targets PRIVATE -O0)  # as for the tests
endif()
