target_sources(ckpt_cli PRIVATE admin_commands.cpp init_command.cpp join_command.cpp new_config.cpp)
