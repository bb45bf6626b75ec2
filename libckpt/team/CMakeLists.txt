ckpt_library(ckpt_team SOURCES foreign_team.cpp team.cpp text_messages.cpp PUBLIC ckpt_schemas PRIVATE Boost::headers)
target_include_directories(ckpt_team PUBLIC ../include)
