if(NOT CKPT_FORTRAN)
    return()
endif()

# The header belongs to the Fortran compiler, whose other headers may not suit the C compiler.
file(CREATE_LINK ${CKPT_FORTRAN_BINDING_HEADER} ${CMAKE_CURRENT_BINARY_DIR}/ISO_Fortran_binding.h SYMBOLIC)

add_library(ckpt_fortran SHARED ckpt.f90 arrays.c errors.c mpi_open.c)
target_include_directories(ckpt_fortran PUBLIC ${PROJECT_BINARY_DIR}/fortran PRIVATE ${PROJECT_SOURCE_DIR})
target_include_directories(ckpt_fortran SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(ckpt_fortran PRIVATE ckpt ${CMAKE_DL_LIBS})
if(CMAKE_Fortran_COMPILER_ID STREQUAL "GNU")
    target_compile_definitions(ckpt_fortran PRIVATE CKPT_GFORTRAN)
    # Whatever flags a parent project has.
    set_source_files_properties(ckpt.f90 PROPERTIES COMPILE_OPTIONS "-std=f2018;-funderscoring;-fno-second-underscore")
endif()
set_target_properties(ckpt_fortran PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 1 C_VISIBILITY_PRESET hidden
                      Fortran_MODULE_DIRECTORY ${PROJECT_BINARY_DIR}/fortran)
