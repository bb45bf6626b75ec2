# A library of its own, so that the core needs no MPI.
option(CKPT_MPI "Build libckpt_mpi, if MPI is found" ON)
if(CKPT_MPI)
    find_package(MPI QUIET COMPONENTS C)
endif()
if(NOT CKPT_MPI OR NOT MPI_C_FOUND)
    return()
endif()

add_library(ckpt_mpi SHARED mpi_api.c)
target_link_libraries(ckpt_mpi PUBLIC ckpt MPI::MPI_C)
# MPI's own C++ classes are long deprecated, and would need another library.
target_compile_definitions(ckpt_mpi INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
set_target_properties(ckpt_mpi PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 1)
