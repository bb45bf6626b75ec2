target_sources(ckpt_cli PRIVATE connection.cpp shell_words.cpp)
