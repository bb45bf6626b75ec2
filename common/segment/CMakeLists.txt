ckpt_library(ckpt_segment
    SOURCES fragment_check.cpp layout.cpp margin.cpp pace.cpp piece_fetcher.cpp piece_maker.cpp rebuild.cpp schedule.cpp
            stripe_fetcher.cpp stripe_reader.cpp tickets.cpp upload.cpp uploader.cpp
    PUBLIC ckpt_coding ckpt_net)
