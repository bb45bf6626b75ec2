find_package(GTest REQUIRED)
find_package(benchmark REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

# ckpt_test(name SOURCES ... LIBRARIES ...)
# One GoogleTest executable, each of whose tests CTest runs in a process of its own.
function(ckpt_test name)
    cmake_parse_arguments(PARSE_ARGV 1 ARG "" "" "SOURCES;LIBRARIES")
    add_executable(${name} ${ARG_SOURCES})
    # Tests spend their time in the product, which is optimised; this halves the time to compile them.
    target_compile_options(${name} PRIVATE -O0)
    target_link_libraries(${name} PRIVATE ${ARG_LIBRARIES} ckpt_test_support GTest::gmock GTest::gtest_main)
    gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 120)
endfunction()

add_subdirectory(bench)
add_subdirectory(support)
add_subdirectory(unit)
add_subdirectory(cluster)
