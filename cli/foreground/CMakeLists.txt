target_sources(ckpt_cli PRIVATE foreground_program.cpp process_tree.cpp signal_inbox.cpp)
