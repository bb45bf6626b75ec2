target_sources(ckpt_cli PRIVATE described_cluster.cpp plan_command.cpp plan_report.cpp)
