# Every library comes from the system. `./dev build` installs the Debian packages that hold them.

# CMake 3.30 and later want Boost to be found by the file that Boost itself installs.
if(POLICY CMP0167)
    cmake_policy(SET CMP0167 NEW)
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Boost 1.74 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(spdlog REQUIRED)
find_package(SQLiteCpp REQUIRED)
find_package(tomlplusplus REQUIRED)

# Debian's CMake package for Cap'n Proto has the wrong paths to its tools.
find_program(CKPT_CAPNP capnp REQUIRED)
pkg_check_modules(capnp REQUIRED IMPORTED_TARGET capnp)
pkg_check_modules(isal REQUIRED IMPORTED_TARGET libisal)
pkg_check_modules(sodium REQUIRED IMPORTED_TARGET libsodium)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)

find_library(CKPT_ZMQ_LIBRARY zmq REQUIRED)
find_path(CKPT_CPPZMQ_INCLUDE zmq.hpp REQUIRED)
add_library(ckpt_zeromq INTERFACE)
target_include_directories(ckpt_zeromq SYSTEM INTERFACE ${CKPT_CPPZMQ_INCLUDE})
target_link_libraries(ckpt_zeromq INTERFACE ${CKPT_ZMQ_LIBRARY})

# Jerasure's headers include each other without their folder's name.
find_library(CKPT_JERASURE_LIBRARY Jerasure REQUIRED)
find_path(CKPT_JERASURE_INCLUDE galois.h PATH_SUFFIXES jerasure REQUIRED)
add_library(ckpt_jerasure INTERFACE)
target_include_directories(ckpt_jerasure SYSTEM INTERFACE ${CKPT_JERASURE_INCLUDE})
target_link_libraries(ckpt_jerasure INTERFACE ${CKPT_JERASURE_LIBRARY})

# Optional: without it a node cannot see desktop sessions, and gets no notice of sleep.
pkg_check_modules(systemd IMPORTED_TARGET libsystemd)
