target_sources(ckpt_cli PRIVATE events_command.cpp status_command.cpp status_text.cpp)
