add_subdirectory(advice)
add_subdirectory(applications)
add_subdirectory(bindings)
add_subdirectory(bsp)
add_subdirectory(doctor)
add_subdirectory(federation)
add_subdirectory(harness)
add_subdirectory(install)
add_subdirectory(limits)
add_subdirectory(manager)
add_subdirectory(memory)
add_subdirectory(mpi)
add_subdirectory(ranks)
add_subdirectory(reading)
add_subdirectory(status)
add_subdirectory(trust)
add_subdirectory(wrap)

ckpt_test(storage_cluster_test
    SOURCES damage_test.cpp files_test.cpp loss_test.cpp membership_test.cpp put_commit_test.cpp retention_test.cpp
    LIBRARIES ckpt_cluster_harness)
add_dependencies(storage_cluster_test matmul)

foreach(source api_lone.c api_parallel.c api_types.cpp api_wrapper.cpp model_worker.cpp stepper.c ticker.c)
    get_filename_component(program ${source} NAME_WE)
    add_executable(${program} programs/${source})
    target_compile_options(${program} PRIVATE -O0)
    target_link_libraries(${program} PRIVATE ckpt)
endforeach()

foreach(example cg heat matmul)
    add_executable(held_${example} $<TARGET_OBJECTS:${example}> programs/held_step.c)
    target_link_libraries(held_${example} PRIVATE ckpt)
    target_link_options(held_${example} PRIVATE LINKER:--wrap=ckpt_step)
endforeach()
target_link_libraries(held_cg PRIVATE cg_solver)

ckpt_test(job_cluster_test
    SOURCES api_test.cpp embedded_test.cpp job_commit_test.cpp recovery_test.cpp run_test.cpp usage_test.cpp
    LIBRARIES ckpt_cluster_harness)
add_dependencies(job_cluster_test api_lone api_parallel api_wrapper stepper held_cg held_matmul bsprun cg matmul)

ckpt_test(grid_cluster_test
    SOURCES lost_catalog_test.cpp namespaces_test.cpp owner_test.cpp repair_test.cpp schemes_test.cpp
            shipping_test.cpp
    LIBRARIES ckpt_cluster_harness)
add_dependencies(grid_cluster_test stepper ticker cg counter)

ckpt_test(surroundings_cluster_test SOURCES surroundings_test.cpp LIBRARIES ckpt_cluster_harness)
add_dependencies(surroundings_cluster_test stepper)
target_compile_definitions(surroundings_cluster_test
    PRIVATE CKPT_FAKETIME="/usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/faketime/libfaketimeMT.so.1")

add_library(pretend_nfs MODULE programs/pretend_nfs.c)
target_link_libraries(pretend_nfs PRIVATE ${CMAKE_DL_LIBS})
ckpt_test(client_cluster_test SOURCES lost_answer_test.cpp network_home_test.cpp LIBRARIES ckpt_cluster_harness ckpt_net)
add_dependencies(client_cluster_test api_parallel bsprun pretend_nfs)
target_compile_definitions(client_cluster_test PRIVATE CKPT_PRETEND_NFS="$<TARGET_FILE:pretend_nfs>")

ckpt_test(content_cluster_test
    SOURCES cheap_saves_test.cpp model_test.cpp portable_test.cpp
    LIBRARIES ckpt_cluster_harness)
add_dependencies(content_cluster_test api_types model_worker stepper held_heat heat counter bsprun)
