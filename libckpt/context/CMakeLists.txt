ckpt_library(ckpt_context
    SOURCES background_save.cpp context.cpp foreign_team.cpp interval.cpp restorer.cpp schedule.cpp stop_signal.cpp
            team.cpp
    PUBLIC ckpt_bsp ckpt_files ckpt_launch ckpt_regions
    PRIVATE ${CMAKE_DL_LIBS})
