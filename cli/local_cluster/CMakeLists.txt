target_sources(ckpt_cli PRIVATE cluster_commands.cpp layout.cpp port_claim.cpp)
