target_sources(ckpt_cli PRIVATE launched_rank.cpp launcher.cpp)
