set(sources cluster_checks.cpp contact.cpp disk_checks.cpp disk_facts.cpp doctor_command.cpp key_checks.cpp
    node_checks.cpp report.cpp setup.cpp)
target_sources(ckpt_cli PRIVATE ${sources})
# These wait for disks and the network, and take several times as long to compile when they are optimised.
set_source_files_properties(${sources} TARGET_DIRECTORY ckpt_cli PROPERTIES COMPILE_OPTIONS -O0)
