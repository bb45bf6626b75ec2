ckpt_library(ckpt_memory
    SOURCES group_code.cpp groups.cpp level.cpp packed_part.cpp parity_ranks.cpp recovery_plan.cpp reduction.cpp slot.cpp
    PUBLIC ckpt_launch ckpt_store ckpt_team)
