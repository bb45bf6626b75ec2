add_executable(chaos_worker worker.c)
target_link_libraries(chaos_worker PRIVATE ckpt)

add_executable(chaos faults.cpp main.cpp site.cpp workloads.cpp)
target_compile_options(chaos PRIVATE -O0)
target_link_libraries(chaos PRIVATE ckpt_cluster_harness)
ckpt_compile_quickly(chaos)
add_dependencies(chaos chaos_worker)

add_test(NAME Chaos.LosesNothingInAShortRun COMMAND chaos 20s 1)
set_tests_properties(Chaos.LosesNothingInAShortRun PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 600 PROCESSORS 3)
