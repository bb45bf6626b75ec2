target_sources(ckpt_cli PRIVATE descendants.cpp folder_guard.cpp folder_image.cpp folder_restore.cpp folder_scan.cpp
    run_journal.cpp selection.cpp wrap_command.cpp wrapped_program.cpp write_tracker.cpp writers.cpp)
