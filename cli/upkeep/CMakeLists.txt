target_sources(ckpt_cli PRIVATE drain_command.cpp pause_commands.cpp recover_command.cpp)
