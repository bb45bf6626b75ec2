# The programs are compiled as a user would compile them, with bspcc.
function(bsp_program name source)
    set(program ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${name})
    add_custom_command(
        OUTPUT ${program}
        COMMAND ${CMAKE_COMMAND} -E make_directory ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}
        COMMAND ${CMAKE_COMMAND} -E env BSP_CC=${CMAKE_C_COMPILER} ${PROJECT_BINARY_DIR}/bin/bspcc ${ARGN}
                -Wall -Wextra -o ${program} ${CMAKE_CURRENT_SOURCE_DIR}/programs/${source}
        DEPENDS programs/${source} programs/own_links.h programs/scenario.h ckpt ${PROJECT_BINARY_DIR}/bin/bspcc)
    set(programs ${programs} ${program} PARENT_SCOPE)
endfunction()
foreach(name lifecycle memory messages misuse)
    bsp_program(bsp_${name} ${name}.c)
endforeach()
bsp_program(bsp_memory_mcbsp memory.c --mcbsp)
bsp_program(bsp_messages_mcbsp messages.c --mcbsp)
add_custom_target(bsp_programs DEPENDS ${programs})

# team.h is not exported, so this one holds the runtime itself.
add_executable(bsp_team programs/team.cpp ${PROJECT_SOURCE_DIR}/libckpt/bsp/bsp_api.cpp)
target_include_directories(bsp_team PRIVATE ${PROJECT_SOURCE_DIR}/libckpt/include)
target_link_libraries(bsp_team PRIVATE ckpt_bsp)

ckpt_test(bsp_cluster_test
    SOURCES examples_test.cpp launcher_test.cpp rules_test.cpp team_test.cpp tools_test.cpp
    LIBRARIES ckpt_launch)
add_dependencies(bsp_cluster_test bsp_programs bsp_team bsprun ckpt_program cg counter matmul)
