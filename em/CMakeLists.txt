ckpt_library(ckpt_em
    SOURCES agent.cpp job_streams.cpp job_table.cpp launcher_watch.cpp process_table.cpp rank_command.cpp
            rank_output.cpp rank_placement.cpp rank_process.cpp rank_program.cpp recovery.cpp service.cpp
            supervisor.cpp supervisor_starts.cpp
            isolation/rank_users.cpp isolation/user_switch.cpp isolation/warden.cpp isolation/warden_order.cpp
            isolation/warden_starter.cpp
    PUBLIC ckpt_database ckpt_launch)
