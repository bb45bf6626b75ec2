ckpt_library(ckpt_context
    SOURCES agreement.cpp background_save.cpp context.cpp regions.cpp restorer.cpp schedule.cpp
    PUBLIC ckpt_bsp ckpt_launch ckpt_store
    PRIVATE ${CMAKE_DL_LIBS})
target_include_directories(ckpt_context PUBLIC ../include)
