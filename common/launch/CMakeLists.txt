ckpt_library(ckpt_launch SOURCES notice.cpp rank_environment.cpp rendezvous.cpp PUBLIC ckpt_net)
