# Compiler settings, and the function that declares one folder's library.

if(PROJECT_IS_TOP_LEVEL)
    set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
    if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
        set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
    endif()
else()
    # The build type is the parent project's to choose. Having none is no reason for slow checkpoints.
    add_compile_options($<$<CONFIG:>:-O2>)
endif()
set(CMAKE_C_FLAGS_RELEASE "-O2")
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
# The build type Quick is for editing and testing: it has neither optimisation nor debugging information.
if(CMAKE_BUILD_TYPE STREQUAL "Quick")
    set(CMAKE_C_FLAGS_QUICK "-O2")  # The examples in C are the tests' workloads, and compile in no time.
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_C_STANDARD 99)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

add_compile_options(-Wall -Wextra)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # g++ 12 reports overlapping copies inside std::string that cannot happen (GCC bug 105329).
    add_compile_options($<$<COMPILE_LANGUAGE:C,CXX>:-Wno-restrict>)
endif()
if(CKPT_WERROR)
    add_compile_options(-Werror)
endif()

# ckpt_library(name [FOLDERS ...] [SOURCES ...] [EXCEPT ...] [PUBLIC targets...] [PRIVATE targets...])
# An internal static library whose headers are included by their path from the top of the tree. It is made of SOURCES,
# and of every .cpp file in FOLDERS but those that EXCEPT names.
#
# A folder of many small libraries may set `ckpt_combined_library`. A unity build then makes them into one library of
# that name, so that they can share translation units, and their own names are aliases of it.
function(ckpt_library name)
    cmake_parse_arguments(PARSE_ARGV 1 ARG "" "" "FOLDERS;SOURCES;EXCEPT;PUBLIC;PRIVATE")
    foreach(folder IN LISTS ARG_FOLDERS)
        file(GLOB found CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/*.cpp)
        list(APPEND ARG_SOURCES ${found})
    endforeach()
    list(REMOVE_ITEM ARG_SOURCES ${ARG_EXCEPT})

    set(library ${name})
    if(CKPT_UNITY_BUILD AND ckpt_combined_library)
        set(library ${ckpt_combined_library})
    endif()
    if(library STREQUAL name OR NOT TARGET ${library})
        add_library(${library} STATIC)
        target_include_directories(${library} PUBLIC ${PROJECT_SOURCE_DIR})
        ckpt_compile_quickly(${library})
    endif()
    if(NOT library STREQUAL name)
        add_library(${name} ALIAS ${library})
        set_property(TARGET ${library} APPEND PROPERTY CKPT_PARTS ${name})
        get_property(parts TARGET ${library} PROPERTY CKPT_PARTS)
        list(REMOVE_ITEM ARG_PUBLIC ${parts})
        list(REMOVE_ITEM ARG_PRIVATE ${parts})
    endif()
    target_sources(${library} PRIVATE ${ARG_SOURCES})
    target_link_libraries(${library} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
endfunction()
