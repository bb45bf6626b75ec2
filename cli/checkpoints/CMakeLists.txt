target_sources(ckpt_cli PRIVATE catalog_commands.cpp new_version.cpp transfer_commands.cpp verify_command.cpp)
