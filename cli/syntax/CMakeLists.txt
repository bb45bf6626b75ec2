target_sources(ckpt_cli PRIVATE checkpoint_commands.cpp cluster_commands.cpp command_line.cpp doctor_command.cpp
    job_commands.cpp member_commands.cpp owner_commands.cpp peer_commands.cpp plan_command.cpp status_commands.cpp)
