ckpt_library(ckpt_cli
    SOURCES command_line.cpp connection.cpp commands/catalog_commands.cpp commands/daemon_commands.cpp
            commands/input_forwarder.cpp commands/job_commands.cpp commands/job_output.cpp commands/key_commands.cpp
            commands/local_cluster.cpp commands/local_cluster_layout.cpp commands/new_version.cpp
            commands/owner_commands.cpp commands/peer_commands.cpp commands/run_command.cpp commands/run_plan.cpp
            commands/shell_words.cpp commands/status_command.cpp commands/sweep.cpp commands/sweep_file.cpp
            commands/transfer_commands.cpp commands/upkeep_commands.cpp commands/verify_command.cpp
            contents/description.cpp contents/export_commands.cpp contents/inspect_command.cpp contents/npy.cpp
            foreground/foreground_program.cpp foreground/process_tree.cpp foreground/signal_inbox.cpp
            hosts/catalog_bridge.cpp hosts/daemon.cpp hosts/embedded_host.cpp hosts/federation_bridge.cpp
            hosts/manager_host.cpp hosts/node_host.cpp hosts/own_nodes.cpp launcher/launched_rank.cpp
            launcher/launcher.cpp output/json.cpp output/progress_bar.cpp output/remote_summaries.cpp
            output/summaries.cpp output/table.cpp shipping/outputs.cpp shipping/shipment.cpp shipping/stage.cpp
            wrap/descendants.cpp wrap/folder_guard.cpp wrap/folder_image.cpp wrap/folder_restore.cpp
            wrap/folder_scan.cpp wrap/run_journal.cpp wrap/selection.cpp wrap/wrap_command.cpp wrap/wrapped_program.cpp
            wrap/write_tracker.cpp wrap/writers.cpp
    PUBLIC ckpt_adr ckpt_cdrm ckpt_context ckpt_em ckpt_federation ckpt_files ckpt_owner ckpt_regions
    PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
target_compile_definitions(ckpt_cli PRIVATE CKPT_VERSION="${PROJECT_VERSION}")
# These run once, and take several times as long to compile when they are optimised.
set_source_files_properties(command_line.cpp contents/description.cpp PROPERTIES COMPILE_OPTIONS -O0)
set_source_files_properties(shipping/stage.cpp PROPERTIES COMPILE_DEFINITIONS CKPT_BIN_TO_LIB="${ckpt_bin_to_lib}")

add_executable(ckpt_program main.cpp)
target_link_libraries(ckpt_program PRIVATE ckpt_cli)
set_target_properties(ckpt_program PROPERTIES OUTPUT_NAME ckpt)
