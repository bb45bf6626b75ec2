target_sources(ckpt_cli PRIVATE peer_commands.cpp)
