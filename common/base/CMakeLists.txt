ckpt_library(ckpt_base
    SOURCES buffer_pool.cpp child_process.cpp choices.cpp config_file.cpp digest.cpp disk.cpp error.cpp event_loop.cpp
            file.cpp fixed_bytes.cpp job_names.cpp log.cpp member_names.cpp text.cpp text_file.cpp thread.cpp
            typed_text.cpp typed_toml.cpp units.cpp version.cpp
    PUBLIC fmt::fmt Threads::Threads
    PRIVATE Boost::headers PkgConfig::sodium PkgConfig::xxhash spdlog::spdlog tomlplusplus::tomlplusplus)
set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS CKPT_VERSION="${PROJECT_VERSION}")

# Apart from the rest, so that libckpt does not link SQLite.
ckpt_library(ckpt_database SOURCES database.cpp PUBLIC ckpt_base PRIVATE SQLiteCpp)
