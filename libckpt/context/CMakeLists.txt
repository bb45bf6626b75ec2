ckpt_library(ckpt_context
    SOURCES agreement.cpp background_save.cpp context.cpp interval.cpp restorer.cpp schedule.cpp stop_signal.cpp
    PUBLIC ckpt_bsp ckpt_launch ckpt_regions
    PRIVATE ${CMAKE_DL_LIBS})
