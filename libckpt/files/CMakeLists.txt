ckpt_library(ckpt_files SOURCES protected_paths.cpp restore_files.cpp save_files.cpp spool.cpp PUBLIC ckpt_store)
