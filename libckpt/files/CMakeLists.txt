ckpt_library(ckpt_files SOURCES restore_files.cpp save_files.cpp PUBLIC ckpt_store)
