target_sources(ckpt_cli PRIVATE doctor_command.cpp)
