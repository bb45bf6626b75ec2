ckpt_library(ckpt_em
    SOURCES job_streams.cpp job_table.cpp launcher_watch.cpp rank_placement.cpp recovery.cpp service.cpp
            supervisor.cpp supervisor_starts.cpp
            agent/agent.cpp agent/rank_command.cpp agent/rank_output.cpp agent/rank_process.cpp
            isolation/process_table.cpp isolation/rank_program.cpp isolation/rank_users.cpp isolation/user_switch.cpp
            isolation/warden.cpp isolation/warden_order.cpp isolation/warden_starter.cpp
    PUBLIC ckpt_database ckpt_launch)
