ckpt_test(segment_test
    SOURCES layout_test.cpp piece_maker_test.cpp rebuild_test.cpp schedule_test.cpp stripe_reader_test.cpp
            uploader_test.cpp
    LIBRARIES ckpt_adr)
