# The libraries and headers, and the files by which CMake and pkg-config find them.

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/ckpt)
set(pkgconfig_folder ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

ckpt_relative_path(pkgconfig_to_prefix ${pkgconfig_folder} ${CMAKE_INSTALL_PREFIX})
ckpt_relative_path(prefix_to_lib ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_LIBDIR})
ckpt_relative_path(prefix_to_include ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_INCLUDEDIR})
ckpt_relative_path(prefix_to_fortran ${CMAKE_INSTALL_PREFIX} ${CKPT_INSTALL_FORTRANDIR})

# Installs a library with its own file of CMake targets, and `name`.pc. Its users include from `include_folder`.
function(ckpt_install_library target name include_folder)
    get_property(in_build_tree TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
    set_property(TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES "$<BUILD_INTERFACE:${in_build_tree}>")
    install(TARGETS ${target} EXPORT ${name}-targets INCLUDES DESTINATION ${include_folder})
    install(EXPORT ${name}-targets NAMESPACE ckpt:: DESTINATION ${package_folder})

    configure_file(pkgconfig/${name}.pc.in ${name}.pc @ONLY)
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${name}.pc DESTINATION ${pkgconfig_folder})
endfunction()

install(TARGETS ckpt_program EXPORT ckpt-targets)
ckpt_install_library(ckpt ckpt ${CMAKE_INSTALL_INCLUDEDIR})
if(NOT TARGET ckpt_mpi)
    set(without_mpi PATTERN mpi.h* EXCLUDE)
endif()
install(DIRECTORY ${PROJECT_SOURCE_DIR}/libckpt/include/ TYPE INCLUDE ${without_mpi})

if(TARGET ckpt_mpi)
    ckpt_install_library(ckpt_mpi ckpt-mpi ${CMAKE_INSTALL_INCLUDEDIR})
endif()
if(TARGET ckpt_fortran)
    ckpt_install_library(ckpt_fortran ckpt-fortran ${CKPT_INSTALL_FORTRANDIR})
    install(FILES ${PROJECT_BINARY_DIR}/fortran/ckpt.mod DESTINATION ${CKPT_INSTALL_FORTRANDIR})
endif()
foreach(component IN LISTS ckpt_components)
    # A program's own run path does not count when these look for libckpt.
    set_property(TARGET ckpt_${component} APPEND PROPERTY INSTALL_RPATH $ORIGIN)
endforeach()

write_basic_package_version_file(ckpt-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ckpt-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/ckpt-config-version.cmake DESTINATION ${package_folder})
