ckpt_library(ckpt_launch SOURCES launcher_requests.cpp notice.cpp rank_environment.cpp rendezvous.cpp shared_memory.cpp PUBLIC ckpt_net)
