ckpt_library(ckpt_team SOURCES foreign_team.cpp team.cpp PUBLIC ckpt_bsp)
target_include_directories(ckpt_team PUBLIC ../include)
