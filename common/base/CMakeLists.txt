ckpt_library(ckpt_base
    FOLDERS . config os
    EXCEPT os/database.cpp
    PUBLIC fmt::fmt Threads::Threads
    PRIVATE Boost::headers PkgConfig::sodium PkgConfig::xxhash spdlog::spdlog tomlplusplus::tomlplusplus)
set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS CKPT_VERSION="${PROJECT_VERSION}")
# The simulation has the linker redirect calls into these two, which it cannot do within one translation unit.
set_source_files_properties(fixed_bytes.cpp log.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# Apart from the rest, so that libckpt does not link SQLite.
ckpt_library(ckpt_database SOURCES os/database.cpp PUBLIC ckpt_base PRIVATE SQLiteCpp)
