# What makes the build quick: unity builds, precompiled headers, ccache and a fast linker.
#
# Every source file must still compile by itself, with only the headers that it includes. `./dev lint` checks that.

option(CKPT_UNITY_BUILD "Compile the C++ files of each library as one translation unit, or a few" ON)
option(CKPT_PRECOMPILE_HEADERS "Precompile the library headers that most files include" ON)
option(CKPT_FAST_LINKER "Link with mold or lld, if one is installed" ${PROJECT_IS_TOP_LEVEL})

# A library is one translation unit, unless its files, sorted by path, lie on both sides of one of these. So a new file
# moves no other. Each unit costs two seconds for the templates that all of them use, and an edit compiles a whole unit
# again. Add a boundary when one takes much more than ten seconds.
set(ckpt_unit_boundaries
    cdrm/config cdrm/repair cli/d cli/syntax client/doctor client/local_cluster em/j federation/records
    monitor/page tests/sim/n tests/unit/cdrm/p)

# The code in these folders parses, prints and decides; the bytes of a checkpoint and the catalog's work never pass
# through its loops. A release build gives it -Og, which compiles in little over half the time of -O2.
set(ckpt_cold_folders adr/owner cli client daemons federation libckpt/tools monitor)

# By default g++ starts to collect garbage at 128 MiB, and then spends a fifth of its time on that. The value is in KiB.
set(later_garbage_collection --param=ggc-min-heapsize=786432)
add_compile_options($<$<COMPILE_LANG_AND_ID:CXX,GNU>:${later_garbage_collection}>)

find_program(CKPT_CCACHE ccache)
if(CKPT_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    # The base folder lets two checkouts share their objects. Without that sloppiness, ccache would not cache anything
    # that uses a precompiled header.
    set(CMAKE_CXX_COMPILER_LAUNCHER
        env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_SLOPPINESS=pch_defines,time_macros
        CCACHE_IGNOREOPTIONS=${later_garbage_collection} ${CKPT_CCACHE})
    set(CMAKE_C_COMPILER_LAUNCHER ${CMAKE_CXX_COMPILER_LAUNCHER})
endif()

if(CKPT_FAST_LINKER AND NOT "${CMAKE_EXE_LINKER_FLAGS} ${CMAKE_CXX_FLAGS}" MATCHES "-fuse-ld|-flto")
    include(CheckLinkerFlag)
    foreach(linker mold lld)
        check_linker_flag(CXX -fuse-ld=${linker} CKPT_LINKS_WITH_${linker})
        if(CKPT_LINKS_WITH_${linker})
            add_link_options($<$<LINK_LANGUAGE:CXX>:-fuse-ld=${linker}>)
            break()
        endif()
    endforeach()
endif()

# ckpt_compile_quickly(target)
# Gives the target a unity build and a precompiled header. That happens at the end of the current CMakeLists.txt, so
# sources and options may still be added after this call.
function(ckpt_compile_quickly target)
    list(JOIN ckpt_cold_folders | cold)
    cmake_path(RELATIVE_PATH CMAKE_CURRENT_SOURCE_DIR BASE_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE folder)
    if(folder MATCHES "^(${cold})(/|$)" AND CMAKE_BUILD_TYPE STREQUAL "Release" AND NOT CKPT_SANITIZE)
        # At this level g++ cannot follow std::optional, and takes its unused value for one that is read.
        target_compile_options(${target} PRIVATE -Og $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
    endif()
    if(CKPT_UNITY_BUILD)
        cmake_language(EVAL CODE "cmake_language(DEFER CALL ckpt_join_sources ${target})")
    endif()
    if(CKPT_PRECOMPILE_HEADERS)
        cmake_language(EVAL CODE "cmake_language(DEFER CALL ckpt_use_precompiled_header ${target})")
    endif()
endfunction()

# Replaces the target's C++ files with units that include them, so the private names in a library's files must differ.
# Files with other COMPILE_OPTIONS go into other units, and one with SKIP_UNITY_BUILD_INCLUSION stays by itself.
#
# CMake's own unity builds name their files by absolute paths, which keeps two checkouts from sharing a cache.
function(ckpt_join_sources target)
    get_target_property(sources ${target} SOURCES)
    set(alone "")
    set(groups "")
    foreach(source IN LISTS sources)
        get_property(skipped SOURCE ${source} PROPERTY SKIP_UNITY_BUILD_INCLUSION)
        get_property(options SOURCE ${source} PROPERTY COMPILE_OPTIONS)
        cmake_path(ABSOLUTE_PATH source NORMALIZE OUTPUT_VARIABLE path)
        cmake_path(IS_PREFIX PROJECT_BINARY_DIR ${path} generated)
        if(skipped OR (generated AND NOT PROJECT_BINARY_DIR STREQUAL PROJECT_SOURCE_DIR) OR NOT path MATCHES "\\.cpp$")
            list(APPEND alone ${source})
            continue()
        endif()
        cmake_path(RELATIVE_PATH path BASE_DIRECTORY ${PROJECT_SOURCE_DIR})
        set(start start)
        foreach(boundary IN LISTS ckpt_unit_boundaries)
            cmake_path(GET boundary PARENT_PATH folder)
            if(path STRGREATER_EQUAL boundary AND path MATCHES "^${folder}/")
                set(start ${boundary})
            endif()
        endforeach()
        string(MAKE_C_IDENTIFIER "from_${start}${options}" group)
        list(APPEND groups ${group})
        list(APPEND files_of_${group} ${path})
        set(options_of_${group} ${options})
    endforeach()
    set_property(TARGET ${target} PROPERTY SOURCES ${alone})
    target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})

    list(REMOVE_DUPLICATES groups)
    foreach(group IN LISTS groups)
        list(SORT files_of_${group})
        ckpt_add_unit(${target} ${group} "${files_of_${group}}" "${options_of_${group}}")
    endforeach()
endfunction()

# Adds one translation unit, which includes `files` and has the COMPILE_DEFINITIONS of them all.
function(ckpt_add_unit target name files options)
    set(unit ${CMAKE_CURRENT_BINARY_DIR}/${target}.units/${name}.cpp)
    set(text "")
    foreach(file IN LISTS files)
        string(APPEND text "#include \"${file}\"\n")
        get_property(definitions SOURCE ${PROJECT_SOURCE_DIR}/${file} PROPERTY COMPILE_DEFINITIONS)
        set_property(SOURCE ${unit} APPEND PROPERTY COMPILE_DEFINITIONS ${definitions})
    endforeach()
    file(CONFIGURE OUTPUT ${unit} CONTENT "${text}" @ONLY)
    # g++ takes the included files for headers, in which a member of a private type would be a mistake.
    set_property(SOURCE ${unit} PROPERTY COMPILE_OPTIONS ${options} $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
    target_sources(${target} PRIVATE ${unit})
endfunction()

# A precompiled header suits only code with the same optimisation, so there is one for each level that targets ask for,
# with and without GoogleTest. None holds a header of this project, so no edit makes them stale.
function(ckpt_use_precompiled_header target)
    get_target_property(level ${target} COMPILE_OPTIONS)
    list(FILTER level INCLUDE REGEX "^-O")
    get_target_property(libraries ${target} LINK_LIBRARIES)
    set(kind product)
    if("GTest::gmock" IN_LIST libraries AND level STREQUAL "-O0")
        set(kind tests)
    endif()

    string(MAKE_C_IDENTIFIER "ckpt_headers_${kind}${level}" provider)
    if(NOT TARGET ${provider})
        set(empty ${PROJECT_BINARY_DIR}/generated/empty.cpp)
        file(CONFIGURE OUTPUT ${empty} CONTENT "")
        add_library(${provider} OBJECT EXCLUDE_FROM_ALL ${empty})
        target_compile_options(${provider} PRIVATE ${level})
        target_link_libraries(${provider} PRIVATE fmt::fmt)
        target_precompile_headers(${provider} PRIVATE
            <algorithm> <array> <atomic> <charconv> <chrono> <cmath> <cstring> <deque> <filesystem> <functional> <list>
            <map> <memory> <mutex> <numeric> <optional> <set> <span> <sstream> <string> <thread> <unordered_map>
            <variant> <vector> <fmt/format.h>)
        if(kind STREQUAL "tests")
            target_link_libraries(${provider} PRIVATE GTest::gmock)
            target_precompile_headers(${provider} PRIVATE <fstream> <random> <gmock/gmock.h> <gtest/gtest.h>)
        endif()
        ckpt_suit_precompiled_header(${provider})
    endif()
    target_precompile_headers(${target} REUSE_FROM ${provider})
    ckpt_suit_precompiled_header(${target})

    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
        get_property(options SOURCE ${source} PROPERTY COMPILE_OPTIONS)
        if(options MATCHES "(^|;)-[Ofm]" OR NOT source MATCHES "\\.cpp$")
            set_property(SOURCE ${source} PROPERTY SKIP_PRECOMPILE_HEADERS ON)
        endif()
    endforeach()
endfunction()

# Evens out the flags that would make a compiler refuse the header: programs get -fPIE, and only some libraries bring
# -pthread. If g++ refuses it all the same, the build is merely slower.
function(ckpt_suit_precompiled_header target)
    target_compile_options(${target} PRIVATE -fPIC -pthread -Wno-error=invalid-pch
                           "$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -fno-pch-timestamp>")
endfunction()
