# Parsers whose libraries are large, and otherwise of no use here. Linking those would double a fuzzer's build.
set(parsers
    adr/config.cpp adr/data_folder.cpp adr/fragment_store.cpp adr/sealed_file.cpp
    adr/owner/config.cpp adr/owner/weekly_hours.cpp
    cdrm/config/chance.cpp cdrm/config/config.cpp
    client/contents/description.cpp client/jobs/sweep_file.cpp client/wrap/selection.cpp
    federation/site/config.cpp federation/records/home_job.cpp federation/records/signed_record.cpp federation/records/placement.cpp
    federation/records/peer_access.cpp
    libckpt/bsp/arena.cpp libckpt/bsp/message_queue.cpp libckpt/bsp/parts.cpp libckpt/bsp/registrations.cpp
    libckpt/bsp/stored_state.cpp libckpt/bsp/traffic.cpp libckpt/memory/packed_part.cpp
    monitor/config.cpp)
list(TRANSFORM parsers PREPEND ${PROJECT_SOURCE_DIR}/)
set(targets fragments.cpp manifests.cpp messages.cpp options.cpp schemes.cpp tokens.cpp)

ckpt_library(ckpt_fuzz_targets
    SOURCES ${targets} ${parsers}
    PUBLIC ckpt_base
    PRIVATE ckpt_files ckpt_memory_disk ckpt_regions ckpt_test_support ckpt_zeromq Boost::headers
            nlohmann_json::nlohmann_json PkgConfig::sodium)

ckpt_test(fuzz_test SOURCES fuzz_test.cpp LIBRARIES ckpt_fuzz_targets)

if(CKPT_SANITIZE STREQUAL "fuzzer")
    add_executable(ckpt_fuzzer fuzzer.cpp)
    target_link_libraries(ckpt_fuzzer PRIVATE ckpt_fuzz_targets)
    target_link_options(ckpt_fuzzer PRIVATE -fsanitize=fuzzer)
else()
    target_compile_options(ckpt_fuzz_targets PRIVATE -O0)  # as for the tests
endif()
