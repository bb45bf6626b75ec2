ckpt_library(ckpt_test_support SOURCES command.cpp scratch.cpp PUBLIC ckpt_base GTest::gmock)
target_compile_definitions(ckpt_test_support PUBLIC
    CKPT_BUILD_DIR="${PROJECT_BINARY_DIR}" CKPT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

ckpt_library(ckpt_memory_disk SOURCES memory_disk.cpp PUBLIC ckpt_base)
