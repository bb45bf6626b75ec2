# Enables Fortran if there is a compiler that can build the module. Afterwards CKPT_FORTRAN says whether there is.

option(CKPT_FORTRAN "Build the Fortran module, if a compiler is found" ON)
if(NOT CKPT_FORTRAN)
    return()
endif()

include(CheckLanguage)
check_language(Fortran)
if(NOT CMAKE_Fortran_COMPILER)
    unset(CMAKE_Fortran_COMPILER CACHE)  # so that one installed later is found
    message(STATUS "No Fortran compiler, so no Fortran module")
    set(CKPT_FORTRAN OFF)
    return()
endif()

enable_language(Fortran)
get_filename_component(fortran_bin ${CMAKE_Fortran_COMPILER} DIRECTORY)
find_file(CKPT_FORTRAN_BINDING_HEADER ISO_Fortran_binding.h NO_DEFAULT_PATH
          PATHS ${CMAKE_Fortran_IMPLICIT_LINK_DIRECTORIES} ${CMAKE_Fortran_IMPLICIT_INCLUDE_DIRECTORIES} ${fortran_bin}/..
          PATH_SUFFIXES include include/flang)
mark_as_advanced(CKPT_FORTRAN_BINDING_HEADER)
# Older versions of gfortran describe arrays to C wrongly.
if(NOT CKPT_FORTRAN_BINDING_HEADER OR
   (CMAKE_Fortran_COMPILER_ID STREQUAL "GNU" AND CMAKE_Fortran_COMPILER_VERSION VERSION_LESS 12))
    message(STATUS "The Fortran module needs gfortran 12, or another compiler with ISO_Fortran_binding.h")
    set(CKPT_FORTRAN OFF)
    return()
endif()

set(CMAKE_Fortran_FLAGS_RELEASE "-O2")
