target_sources(ckpt_cli PRIVATE key_commands.cpp)
