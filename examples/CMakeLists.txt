# Apart from bin/, which holds only what is installed.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)

add_executable(counter counter.c)
add_executable(heat heat.c)
add_executable(matmul matmul.c)
add_library(cg_solver OBJECT cg/main.cpp cg/matrix_market.cpp cg/options.cpp cg/solver.cpp cg/sparse_matrix.cpp
                             cg/text_file.cpp)
target_link_libraries(cg_solver PRIVATE ckpt)
set_target_properties(cg_solver PROPERTIES UNITY_BUILD ${CKPT_UNITY_BUILD})
add_executable(cg cg/parallel_bsp.cpp)
target_link_libraries(cg PRIVATE cg_solver)
foreach(example counter heat matmul cg)
    target_link_libraries(${example} PRIVATE ckpt)
endforeach()

if(TARGET ckpt_fortran)
    add_executable(counter_fortran counter.f90)
    target_link_libraries(counter_fortran PRIVATE ckpt_fortran)
endif()

if(TARGET ckpt_mpi)
    add_executable(heat_mpi heat_mpi.c)
    target_link_libraries(heat_mpi PRIVATE ckpt_mpi)
    add_executable(cg_mpi cg/parallel_mpi.cpp)
    target_link_libraries(cg_mpi PRIVATE cg_solver ckpt_mpi)
endif()
