add_subdirectory(bsp)
add_subdirectory(context)
add_subdirectory(files)
add_subdirectory(memory)
add_subdirectory(mpi)
add_subdirectory(regions)
add_subdirectory(store)
add_subdirectory(team)
add_subdirectory(tools)

# The compiler wrappers find the headers beside bin/ and lib/, as they would in an installed tree.
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/include ${PROJECT_BINARY_DIR}/include SYMBOLIC)

add_library(ckpt SHARED bsp/bsp_api.cpp context/ckpt_api.cpp)
target_include_directories(ckpt PUBLIC include)
target_link_libraries(ckpt PRIVATE ckpt_bsp ckpt_context)
ckpt_compile_quickly(ckpt)
target_link_options(ckpt PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:--no-undefined
                    LINKER:-z,nodelete)  # its threads outlive a dlclose
set_target_properties(ckpt PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 1
                      LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)

add_subdirectory(fortran)
add_subdirectory(python)
