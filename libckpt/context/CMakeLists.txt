ckpt_library(ckpt_context
    SOURCES background_save.cpp context.cpp context_open.cpp context_save.cpp interval.cpp memory_saves.cpp
            restorer.cpp schedule.cpp stop_signal.cpp
    PUBLIC ckpt_files ckpt_launch ckpt_memory ckpt_regions
    PRIVATE ${CMAKE_DL_LIBS})
