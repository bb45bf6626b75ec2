ckpt_library(ckpt_adr
    SOURCES config.cpp data_folder.cpp fragment_store.cpp member_cache.cpp rebuilder.cpp reporter.cpp
            scrubber.cpp sealed_file.cpp storage_service.cpp ticket_check.cpp
    PUBLIC ckpt_segment)
