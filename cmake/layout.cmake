# Where things are installed. Installed files find each other by relative paths, so that a prefix can be moved.

if(NOT CKPT_INSTALL)
    set(ckpt_bin_to_include ../include)
    set(ckpt_bin_to_lib ../lib)
    return()
endif()

include(GNUInstallDirs)
set(CKPT_INSTALL_PYTHONDIR lib/python3/dist-packages CACHE STRING "The folder that gets the Python package")
# A module file suits one compiler and one architecture, so it does not go with the headers.
set(CKPT_INSTALL_FORTRANDIR "" CACHE STRING "The folder that gets ckpt.mod (LIBDIR/ckpt/fortran)")
if(NOT CKPT_INSTALL_FORTRANDIR)
    set(CKPT_INSTALL_FORTRANDIR ${CMAKE_INSTALL_LIBDIR}/ckpt/fortran)
endif()

# The way from one installed folder to another. Each is absolute, or starts at the prefix.
function(ckpt_relative_path result from to)
    cmake_path(ABSOLUTE_PATH from BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} NORMALIZE)
    cmake_path(ABSOLUTE_PATH to BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} NORMALIZE)
    cmake_path(RELATIVE_PATH to BASE_DIRECTORY ${from})
    string(REGEX REPLACE "/$" "" to ${to})
    set(${result} ${to} PARENT_SCOPE)
endfunction()

ckpt_relative_path(ckpt_bin_to_include ${CMAKE_INSTALL_BINDIR} ${CMAKE_INSTALL_INCLUDEDIR})
ckpt_relative_path(ckpt_bin_to_lib ${CMAKE_INSTALL_BINDIR} ${CMAKE_INSTALL_LIBDIR})
