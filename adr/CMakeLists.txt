ckpt_library(ckpt_adr
    SOURCES config.cpp data_folder.cpp fragment_store.cpp member_cache.cpp reporter.cpp sealed_file.cpp storage_service.cpp
    PUBLIC ckpt_segment)
