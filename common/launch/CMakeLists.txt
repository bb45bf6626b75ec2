ckpt_library(ckpt_launch SOURCES rank_environment.cpp rendezvous.cpp PUBLIC ckpt_net)
