target_sources(ckpt_cli PRIVATE plan_command.cpp)
