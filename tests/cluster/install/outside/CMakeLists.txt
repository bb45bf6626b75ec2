# A user's project, in plain C. It takes gridckpt from GIT_URL if that is set, and otherwise from an installation.
cmake_minimum_required(VERSION 3.22)
project(outside LANGUAGES C)

if(GIT_URL)
    include(FetchContent)
    FetchContent_Declare(ckpt GIT_REPOSITORY ${GIT_URL} GIT_TAG main)
    FetchContent_MakeAvailable(ckpt)
    # What FetchContent_Declare's EXCLUDE_FROM_ALL does since CMake 3.28.
    set_property(DIRECTORY ${ckpt_SOURCE_DIR} PROPERTY EXCLUDE_FROM_ALL ON)
else()
    find_package(ckpt 0.1 REQUIRED ${COMPONENTS})
endif()

add_executable(counter counter.c)
target_link_libraries(counter PRIVATE ckpt::ckpt)
file(GENERATE OUTPUT ckpt_program.txt CONTENT $<TARGET_FILE:ckpt::program>)

# Names that gridckpt's own build uses.
foreach(name cg heat long_tests matmul product)
    add_custom_target(${name})
endforeach()

if(mpi IN_LIST COMPONENTS)
    add_executable(counter_mpi counter.c)
    target_compile_definitions(counter_mpi PRIVATE WITH_MPI)
    target_link_libraries(counter_mpi PRIVATE ckpt::mpi)
endif()
if(fortran IN_LIST COMPONENTS)
    enable_language(Fortran)
    add_executable(counter_fortran counter.f90)
    target_link_libraries(counter_fortran PRIVATE ckpt::fortran)
endif()
