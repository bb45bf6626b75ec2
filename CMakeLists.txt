cmake_minimum_required(VERSION 3.22)
project(gridckpt VERSION 0.1.0 LANGUAGES C CXX)

option(CKPT_BUILD_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(CKPT_INSTALL "Take part in `cmake --install`" ${PROJECT_IS_TOP_LEVEL})
option(CKPT_WERROR "Treat warnings as errors" OFF)
set(CKPT_SANITIZE "" CACHE STRING "Build with sanitizers: address (and undefined), thread, or fuzzer (needs clang)")

include(cmake/toolchain.cmake)
include(cmake/dependencies.cmake)
include(cmake/layout.cmake)
include(cmake/fortran.cmake)
include(cmake/sanitizers.cmake)

add_subdirectory(schemas)
add_subdirectory(common)
add_subdirectory(adr)
add_subdirectory(adr/owner)
add_subdirectory(cdrm)
add_subdirectory(em)
add_subdirectory(federation)
add_subdirectory(libckpt)
add_subdirectory(monitor)
add_subdirectory(cli)

include(cmake/public_targets.cmake)

if(CKPT_INSTALL)
    add_subdirectory(packaging)
endif()

# These have everyday names, which a project that includes this one may want for itself.
if(PROJECT_IS_TOP_LEVEL OR CKPT_BUILD_TESTS)
    add_subdirectory(examples)
    add_custom_target(product DEPENDS ckpt_installables cg counter heat matmul)
    if(TARGET heat_mpi)
        add_dependencies(product cg_mpi heat_mpi)
    endif()
endif()

if(CKPT_BUILD_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
