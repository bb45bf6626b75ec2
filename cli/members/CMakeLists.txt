target_sources(ckpt_cli PRIVATE member_commands.cpp)
