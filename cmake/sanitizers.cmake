# CKPT_SANITIZE. Afterwards `ckpt_sanitizer_flags` has what a program needs in order to link the library.

set(ckpt_sanitizer_flags "")
if(NOT CKPT_SANITIZE)
    return()
endif()

set(sanitizers_for_address address,undefined)
set(sanitizers_for_thread thread)
set(sanitizers_for_fuzzer fuzzer-no-link,address,undefined)
set(sanitizers ${sanitizers_for_${CKPT_SANITIZE}})
if(NOT sanitizers)
    message(FATAL_ERROR "CKPT_SANITIZE is address, thread or fuzzer, and not '${CKPT_SANITIZE}'")
endif()

set(CMAKE_C_FLAGS_RELEASE "-O1 -g1")
set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1")
add_compile_options(-fsanitize=${sanitizers} -fno-sanitize-recover=all)
add_link_options(-fsanitize=${sanitizers})

# Asio uses fences, which TSan does not follow, beside locks that it does.
if(CKPT_SANITIZE STREQUAL "thread" AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    add_compile_options(-Wno-tsan)
endif()

# UBSan's tables hold two million pointers, which a movable `ckpt` would relocate at each start.
if(CKPT_SANITIZE STREQUAL "address")
    string(APPEND CMAKE_EXE_LINKER_FLAGS " -no-pie")
endif()

if(NOT CKPT_SANITIZE STREQUAL "fuzzer")
    set(defaults ${CMAKE_CURRENT_LIST_DIR}/sanitizer_defaults.c)
    string(APPEND CMAKE_EXE_LINKER_FLAGS " ${defaults}")
    set(ckpt_sanitizer_flags "-fsanitize=${sanitizers} ${defaults}")
    add_library(ckpt_sanitizer_defaults SHARED ${defaults}) # to preload into Python
    set_target_properties(ckpt_sanitizer_defaults PROPERTIES C_VISIBILITY_PRESET default)
endif()
