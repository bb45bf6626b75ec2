target_sources(ckpt_cli PRIVATE description.cpp export_commands.cpp inspect_command.cpp npy.cpp)
