# Debian's NumPy and mpi4py belong to the system's Python, which need not be the first on the PATH.
find_program(CKPT_TEST_PYTHON python3 HINTS /usr/bin)
if(NOT CKPT_TEST_PYTHON)
    message(STATUS "Leaving out the tests of the bindings, which need Python")
    return()
endif()

add_executable(shapes_c programs/shapes.c)
target_link_libraries(shapes_c PRIVATE ckpt)

ckpt_test(bindings_cluster_test SOURCES languages_test.cpp python_test.cpp LIBRARIES ckpt_cluster_harness)
target_compile_definitions(bindings_cluster_test PRIVATE CKPT_PYTHON="${CKPT_TEST_PYTHON}")
add_dependencies(bindings_cluster_test bsprun counter shapes_c)

if(TARGET ckpt_mpi)
    target_sources(bindings_cluster_test PRIVATE mpi_test.cpp)
    add_dependencies(bindings_cluster_test ckpt_mpi)
endif()

if(NOT TARGET ckpt_fortran)
    return()
endif()

add_library(fortran_checks STATIC programs/checks.f90)
target_link_libraries(fortran_checks PUBLIC ckpt_fortran)
target_include_directories(fortran_checks PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(fortran_checks PUBLIC $<$<Fortran_COMPILER_ID:GNU>:-Wno-compare-reals>)

# Unlike the other test programs these are optimised, to show that the optimiser allows for a restore.
function(fortran_program name)
    add_executable(${name}_fortran programs/${name}.f90)
    target_link_libraries(${name}_fortran PRIVATE fortran_checks ${ARGN})
    add_dependencies(bindings_cluster_test ${name}_fortran)
endfunction()

fortran_program(api)
fortran_program(shapes)
target_sources(bindings_cluster_test PRIVATE fortran_test.cpp)
target_compile_definitions(bindings_cluster_test PRIVATE CKPT_FORTRAN_COMPILER="${CMAKE_Fortran_COMPILER}")
add_dependencies(bindings_cluster_test counter_fortran)

if(TARGET ckpt_mpi)
    find_package(MPI QUIET COMPONENTS Fortran)
endif()
if(MPI_Fortran_HAVE_F08_MODULE)
    fortran_program(bands MPI::MPI_Fortran)
    target_compile_definitions(bindings_cluster_test PRIVATE CKPT_FORTRAN_HAS_MPI)
endif()
