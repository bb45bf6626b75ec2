ckpt_library(ckpt_segment
    SOURCES fragment_check.cpp layout.cpp margin.cpp piece_fetcher.cpp rebuild.cpp stripe_reader.cpp tickets.cpp uploader.cpp
    PUBLIC ckpt_coding ckpt_net)
