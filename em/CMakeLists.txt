ckpt_library(ckpt_em
    SOURCES agent.cpp job_streams.cpp job_table.cpp launcher_watch.cpp memory_use.cpp rank_command.cpp rank_output.cpp
            rank_placement.cpp rank_process.cpp recovery.cpp service.cpp supervisor.cpp supervisor_starts.cpp
            user_switch.cpp
    PUBLIC ckpt_database ckpt_launch)
