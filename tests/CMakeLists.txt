find_package(GTest REQUIRED)
find_package(benchmark REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

add_custom_target(long_tests)

# In seconds. A sanitizer makes each start and exit of a process many times slower.
set(ckpt_test_timeout 120)
if(CKPT_SANITIZE)
    set(ckpt_test_timeout 900)
endif()

# ckpt_test(name [LONG] SOURCES ... LIBRARIES ...)
# One GoogleTest executable, each of whose tests CTest runs in a process of its own.
# A LONG one is built by the target `long_tests` alone, and its tests have the label `long`: see `./dev test --all`.
function(ckpt_test name)
    cmake_parse_arguments(PARSE_ARGV 1 ARG "LONG" "" "SOURCES;LIBRARIES")
    add_executable(${name} ${ARG_SOURCES})
    # Tests spend their time in the product, which is optimised; this halves the time to compile them.
    target_compile_options(${name} PRIVATE -O0)
    target_link_libraries(${name} PRIVATE ${ARG_LIBRARIES} ckpt_test_support GTest::gmock GTest::gtest_main)
    ckpt_compile_quickly(${name})
    if(NOT ARG_LONG)
        gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT ${ckpt_test_timeout})
        return()
    endif()

    set_target_properties(${name} PROPERTIES EXCLUDE_FROM_ALL ON)
    add_dependencies(long_tests ${name})
    gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 1800 LABELS long)
    # Until it is built, CTest has a stand-in for its tests, which would fail.
    set(stand_in ${CMAKE_CURRENT_BINARY_DIR}/${name}_stand_in.cmake)
    file(CONFIGURE OUTPUT ${stand_in}
         CONTENT "set_tests_properties(${name}_NOT_BUILT PROPERTIES LABELS long DISABLED ON)\n")
    set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${stand_in})
endfunction()

add_subdirectory(bench EXCLUDE_FROM_ALL)
add_subdirectory(support)
add_subdirectory(unit)
add_subdirectory(fuzz)
add_subdirectory(sim)
add_subdirectory(cluster)
add_subdirectory(chaos)
add_subdirectory(compatibility)
