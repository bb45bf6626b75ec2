target_sources(ckpt_cli PRIVATE input_forwarder.cpp job_commands.cpp job_output.cpp run_command.cpp run_plan.cpp
    sweep.cpp sweep_file.cpp)
