target_sources(ckpt_cli PRIVATE catalog_commands.cpp input_forwarder.cpp job_commands.cpp job_output.cpp
    key_commands.cpp local_cluster.cpp local_cluster_layout.cpp manager_command.cpp new_version.cpp node_command.cpp
    owner_commands.cpp peer_commands.cpp run_command.cpp run_plan.cpp shell_words.cpp sweep.cpp sweep_file.cpp
    transfer_commands.cpp upkeep_commands.cpp verify_command.cpp)
