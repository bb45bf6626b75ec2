target_sources(ckpt_cli PRIVATE status_command.cpp)
