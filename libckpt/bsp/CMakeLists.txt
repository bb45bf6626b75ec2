# bsp_api.cpp is compiled into the shared library itself, where the linker cannot drop it as unused.
ckpt_library(ckpt_bsp
    SOURCES arena.cpp message_queue.cpp parts.cpp peers.cpp process.cpp rank_links.cpp registrations.cpp
            stored_state.cpp superstep.cpp team.cpp traffic.cpp
    PUBLIC ckpt_launch ckpt_team Boost::headers)
